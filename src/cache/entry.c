#include "cache/entry.h"

#include "base/clock.h"
#include "http/coding.h"

#include <inttypes.h>

static struct digest variant_of(const struct headers *request, const struct headers *response)
{
    struct hasher hasher = {0};
    HEADERS_EACH (vary, response) {
        for (struct str rest = str_of(header_is(vary, "Vary") ? vary->value : ""); rest.len;) {
            struct str name = str_trim(str_cut(&rest, ","));
            /* The key has seen to these, less what rules or their spelling make irrelevant. */
            if (str_among(name, "Accept-Encoding Authorization Cookie SOAPAction Content-Type"))
                continue;
            hasher_add(&hasher, 'N', name);
            HEADERS_EACH (field, request)
                if (str_is_nocase(name, field->name))
                    hasher_add_text(&hasher, 'V', field->value);
        }
    }
    return hasher_finish(&hasher);
}

void cache_entry_fill(struct arena *arena, struct cache_entry *entry, const struct headers *request,
                      const struct response *response)
{
    struct response *kept = &entry->response;
    entry->stored = clock_wall();
    entry->variant = variant_of(request, &response->headers);
    *kept = *response;
    kept->headers = headers_copy(arena, &response->headers);
    /* A cookie is for the one client that it was sent to, once. */
    headers_remove(&kept->headers, "Set-Cookie Set-Cookie2 Authentication-Info WWW-Authenticate "
                                   "Content-Length Age Cache-Status Soapdish-Source");
    enum coding coding = coding_of(&kept->headers);
    if (coding != CODING_IDENTITY &&
        coding_decode(arena, coding, response->body, &kept->body, NULL))
        headers_remove(&kept->headers, "Content-Encoding ETag " HEADERS_OF_EXACT_BYTES);
}

bool cache_entry_suits(const struct cache_entry *entry, const struct headers *request)
{
    const struct headers *stored = &entry->response.headers;
    struct digest variant = variant_of(request, stored);
    return digest_equal(&variant, &entry->variant) &&
           (coding_of(stored) == CODING_IDENTITY ||
            coding_accepted(request, headers_get(stored, "Content-Encoding")));
}

int64_t cache_entry_age(const struct cache_entry *entry)
{
    return clock_wall() - entry->stored;
}

void cache_entry_present(struct arena *arena, const struct cache_entry *entry,
                         const struct headers *request, struct response *response)
{
    int64_t age = cache_entry_age(entry) / 1000;
    headers_add(arena, &response->headers, "Age",
                arena_printf(arena, "%" PRId64, age > 0 ? age : 0));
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
    pack_u64(&out, hash64(0, buf_str(&out)));
    return arena_adopt(arena, &out);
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
    entry->stored = (int64_t)unpack_u64(&in);
    entry->variant = unpack_digest(&in);
    entry->response = unpack_response(&in);
    entry->local = in.rest.len && unpack_u64(&in);
    return !in.failed;
}
