#include "cache/entry.h"

#include "base/clock.h"
#include "cache/vary.h"
#include "http/coding.h"

/* The key has seen to these, less what rules or their spelling make irrelevant. */
#define IN_KEY "Accept-Encoding Authorization Cookie SOAPAction Content-Type"

static struct digest variant_of(const struct cache_entry *entry, const struct headers *request)
{
    const struct headers *response = &entry->response.headers;
    if (entry->kind == ENTRY_SERVICE)
        return vary_digest(request, response, IN_KEY, "");
    /* One feed or article serves every reader, also when the proxy has fetched it by itself. */
    if (entry->kind != ENTRY_WEB)
        return vary_digest(request, response, IN_KEY " User-Agent", "");
    return vary_digest(request, response, "",
                       coding_of(response) == CODING_OTHER ? "Accept-Encoding" : "");
}

void cache_entry_fill(struct arena *arena, struct cache_entry *entry, const struct headers *request,
                      const struct response *response)
{
    struct response *kept = &entry->response;
    entry->stored = clock_wall();
    *kept = *response;
    kept->headers = headers_copy(arena, &response->headers);
    /* A cookie is for the one client that it was sent to, once. */
    headers_remove(&kept->headers, "Set-Cookie Set-Cookie2 Authentication-Info WWW-Authenticate "
                                   "Proxy-Authenticate Proxy-Authentication-Info "
                                   "Content-Length Age Cache-Status Soapdish-Source");
    entry->variant = variant_of(entry, request);
    if (entry->kind != ENTRY_SERVICE && !headers_get(&kept->headers, "Date"))
        headers_add(arena, &kept->headers, "Date",
                    arena_text(arena, str_of(time_as_http(entry->stored).text)));
    enum coding coding = coding_of(&kept->headers);
    if (entry->kind == ENTRY_SERVICE && coding != CODING_IDENTITY &&
        coding_decode(arena, coding, response->body, &kept->body, NULL))
        headers_remove(&kept->headers, "Content-Encoding ETag " HEADERS_OF_EXACT_BYTES);
}

static bool accepts_coding(const struct headers *request, const struct headers *response)
{
    return coding_of(response) == CODING_IDENTITY ||
           coding_accepted(request, headers_get(response, "Content-Encoding"));
}

bool cache_entry_suits(const struct cache_entry *entry, const struct headers *request)
{
    const struct headers *stored = &entry->response.headers;
    struct digest variant = variant_of(entry, request);
    bool readable = entry->kind == ENTRY_WEB || accepts_coding(request, stored) ||
                    (entry->kind != ENTRY_SERVICE && coding_of(stored) != CODING_OTHER);
    return readable && digest_equal(&variant, &entry->variant);
}

struct digest cache_entry_other_key(const struct cache_entry *entry, const struct headers *request)
{
    struct hasher hasher = {0};
    struct digest variant = variant_of(entry, request);
    hasher_add_digest(&hasher, 'K', &entry->key);
    hasher_add_digest(&hasher, 'V', &variant);
    return hasher_finish(&hasher);
}

int64_t cache_entry_age(const struct cache_entry *entry)
{
    return clock_wall() - entry->stored;
}

/* The bytes are no longer those that a strong ETag names. */
static void decompress(struct arena *arena, struct response *response)
{
    struct headers *headers = &response->headers;
    const char *tag = headers_get(headers, "ETag");
    if (!coding_decode(arena, coding_of(headers), response->body, &response->body, NULL))
        return;
    headers_remove(headers, "Content-Encoding " HEADERS_OF_EXACT_BYTES);
    if (tag && !str_starts(str_of(tag), "W/"))
        headers_set(arena, headers, "ETag", arena_printf(arena, "W/%s", tag));
}

void cache_entry_set_age(struct arena *arena, const struct cache_entry *entry,
                         struct response *response)
{
    int64_t age = (entry->initial_age + cache_entry_age(entry)) / 1000;
    response->headers = headers_copy(arena, &response->headers);
    headers_set(arena, &response->headers, "Age", arena_number(arena, "", age > 0 ? age : 0));
}

void cache_entry_present(struct arena *arena, const struct cache_entry *entry,
                         const struct headers *request, struct response *response)
{
    cache_entry_set_age(arena, entry, response);
    if (!accepts_coding(request, &response->headers))
        decompress(arena, response);
    if (coding_of(&response->headers) == CODING_IDENTITY && !coding_accepted(request, "identity") &&
        coding_accepted(request, "gzip")) {
        response->body = coding_encode(arena, CODING_GZIP, response->body);
        headers_remove(&response->headers, "ETag " HEADERS_OF_EXACT_BYTES);
        headers_set(arena, &response->headers, "Content-Encoding", "gzip");
    }
}

struct str cache_entry_encode(struct arena *arena, const struct cache_entry *entry)
{
    struct buf out = {0};
    pack_digest(&out, &entry->key);
    pack_text(&out, entry->url);
    pack_text(&out, entry->operation);
    pack_u64(&out, (uint64_t)entry->stored);
    pack_digest(&out, &entry->variant);
    pack_response(&out, &entry->response);
    pack_u64(&out, entry->local);
    pack_u64(&out, entry->kind);
    pack_u64(&out, (uint64_t)entry->initial_age);
    pack_u64(&out, hash64(0, buf_str(&out)));
    return arena_adopt(arena, &out);
}

/* Far beyond any real time or age, and small enough that sums of them cannot overflow. */
static int64_t unpack_time(struct unpacker *in)
{
    int64_t time = (int64_t)unpack_u64(in);
    in->failed |= time > INT64_MAX / 8 || time < INT64_MIN / 8;
    return time;
}

bool cache_entry_decode(struct arena *arena, struct str bytes, struct cache_entry *entry)
{
    struct str content = str_upto(bytes, bytes.len < 8 ? 0 : bytes.len - 8);
    struct unpacker in = {str_from(bytes, content.len), arena, false};
    if (unpack_u64(&in) != hash64(0, content))
        return false;
    in.rest = content;
    *entry = (struct cache_entry){.key = unpack_digest(&in)};
    entry->url = unpack_text(&in);
    entry->operation = unpack_text(&in);
    entry->stored = unpack_time(&in);
    entry->variant = unpack_digest(&in);
    entry->response = unpack_response(&in);
    if (!in.rest.len) /* the fields that follow are optional */
        return !in.failed;
    entry->local = unpack_u64(&in);
    entry->kind = (enum entry_kind)unpack_u64(&in);
    entry->initial_age = unpack_time(&in);
    return !in.failed;
}
