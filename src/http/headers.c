#include "http/headers.h"

#include "base/clock.h"

#include <curl/curl.h>
#include <string.h>

#define LONGEST_RETRY_AFTER_S 86400

static bool is_token_character(char c)
{
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '-' ||
           (c && strchr("0123456789!#$%&'*+.^_`|~", c));
}

bool header_is_valid(const struct header *field)
{
    const char *end = field->name;
    while (is_token_character(*end))
        end++;
    return end > field->name && !*end && !strpbrk(field->value, "\r\n");
}

bool header_parse(struct arena *arena, struct str line, struct header *field)
{
    if (str_find(line, ":") == line.len || memchr(line.ptr, 0, line.len))
        return false;
    field->name = arena_text(arena, str_trim(str_cut(&line, ":")));
    field->value = arena_text(arena, str_trim(line));
    return header_is_valid(field);
}

const char *headers_get(const struct headers *headers, const char *name)
{
    HEADERS_EACH (field, headers)
        if (header_is(field, name))
            return field->value;
    return NULL;
}

struct str header_cut_member(struct str *rest)
{
    size_t len = 0;
    for (bool quoted = false; len < rest->len && (quoted || rest->ptr[len] != ','); len++) {
        if (quoted && rest->ptr[len] == '\\')
            len++;
        else if (rest->ptr[len] == '"')
            quoted = !quoted;
    }
    struct str member = str_upto(*rest, len);
    *rest = str_from(*rest, len + 1);
    return str_trim(member);
}

bool headers_list(const struct headers *headers, const char *name, struct str token)
{
    HEADERS_EACH (field, headers) {
        if (!header_is(field, name))
            continue;
        for (struct str rest = str_of(field->value); rest.len;)
            if (str_equal_nocase(str_trim(str_cut(&rest, ",")), token))
                return true;
    }
    return false;
}

void headers_add(struct arena *arena, struct headers *headers, const char *name, const char *value)
{
    headers->items = arena_extend(arena, headers->items, headers->count, sizeof(struct header));
    headers->items[headers->count++] = (struct header){name, value};
}

void headers_set(struct arena *arena, struct headers *headers, const char *name, const char *value)
{
    size_t kept = 0;
    bool placed = false;
    HEADERS_EACH (field, headers) {
        if (!header_is(field, name)) {
            headers->items[kept++] = *field;
        } else if (!placed) {
            headers->items[kept++] = (struct header){field->name, value};
            placed = true;
        }
    }
    headers->count = kept;
    if (!placed)
        headers_add(arena, headers, name, value);
}

void headers_remove(struct headers *headers, const char *names)
{
    size_t kept = 0;
    HEADERS_EACH (field, headers)
        if (!str_among(str_of(field->name), names))
            headers->items[kept++] = *field;
    headers->count = kept;
}

struct headers headers_copy(struct arena *arena, const struct headers *headers)
{
    struct headers copy = {0};
    HEADERS_EACH (field, headers)
        headers_add(arena, &copy, field->name, field->value);
    return copy;
}

struct headers headers_clone(struct arena *arena, const struct headers *headers)
{
    struct headers copy = {0};
    HEADERS_EACH (field, headers)
        headers_add(arena, &copy, arena_text(arena, str_of(field->name)),
                    arena_text(arena, str_of(field->value)));
    return copy;
}

static bool is_hop_by_hop(const struct header *field)
{
    static const char *const names[] = {"Connection",          "Keep-Alive", "Proxy-Connection",
                                        "Proxy-Authorization", "TE",         "Trailer",
                                        "Transfer-Encoding",   "Upgrade"};
    for (size_t i = 0; i < COUNT(names); i++)
        if (header_is(field, names[i]))
            return true;
    return false;
}

struct headers headers_end_to_end(struct arena *arena, const struct headers *headers)
{
    struct headers named = {0}, copy = {0};
    HEADERS_EACH (field, headers)
        if (header_is(field, "Connection"))
            headers_add(arena, &named, field->name, field->value);
    HEADERS_EACH (field, headers)
        if (!is_hop_by_hop(field) && !headers_list(&named, "Connection", str_of(field->name)))
            headers_add(arena, &copy, field->name, field->value);
    return copy;
}

struct str headers_media_type(const struct headers *headers)
{
    struct str value = str_of(headers_get(headers, "Content-Type"));
    return str_trim(str_cut(&value, ";"));
}

/* Moves a quoted string from the start of `rest` to `out`, undoing its escapes. */
static void cut_quoted(struct str *rest, struct buf *out)
{
    size_t at = 1;
    for (; at < rest->len && rest->ptr[at] != '"'; at++) {
        if (rest->ptr[at] == '\\' && at + 1 < rest->len)
            at++;
        buf_add(out, &rest->ptr[at], 1);
    }
    *rest = str_from(*rest, at + 1);
}

const char *header_parameter(struct arena *arena, const char *value, const char *name)
{
    /* The first parameter follows a semicolon, or in Authorization the scheme and a space. */
    struct str rest = str_trim(str_of(value));
    str_cut(&rest, "; ");
    while (rest.len) {
        struct str key = str_cut(&rest, "=;,");
        if (key.ptr[key.len] != '=')
            continue;
        struct buf text = {0};
        rest = str_trim(rest);
        if (str_starts(rest, "\""))
            cut_quoted(&rest, &text);
        else
            buf_add_str(&text, str_trim(str_cut(&rest, ";,")));
        if (str_is_nocase(str_trim(key), name))
            return arena_adopt(arena, &text).ptr;
        buf_free(&text);
    }
    return NULL;
}

int64_t headers_content_length(const struct headers *headers)
{
    int64_t length = LENGTH_UNKNOWN;
    HEADERS_EACH (field, headers) {
        uint64_t value;
        if (!header_is(field, "Content-Length"))
            continue;
        if (!str_to_u64(str_of(field->value), &value) || value > INT64_MAX ||
            (length >= 0 && length != (int64_t)value))
            return LENGTH_INVALID;
        length = (int64_t)value;
    }
    return length;
}

int64_t headers_retry_after(const struct headers *headers)
{
    const char *value = headers_get(headers, "Retry-After");
    uint64_t seconds = 0;
    if (value && !str_to_u64(str_of(value), &seconds)) {
        int64_t ahead = (int64_t)curl_getdate(value, NULL) - clock_wall() / 1000;
        seconds = ahead > 0 ? (uint64_t)ahead : 0;
    }
    return 1000 * (int64_t)(seconds < LONGEST_RETRY_AFTER_S ? seconds : LONGEST_RETRY_AFTER_S);
}

void pack_headers(struct buf *out, const struct headers *headers)
{
    pack_u64(out, headers->count);
    HEADERS_EACH (field, headers) {
        pack_text(out, field->name);
        pack_text(out, field->value);
    }
}

struct headers unpack_headers(struct unpacker *in)
{
    struct headers headers = {0};
    for (uint64_t left = unpack_u64(in); left > 0 && !in->failed; left--) {
        const char *name = unpack_text(in);
        headers_add(in->arena, &headers, name, unpack_text(in));
    }
    return headers;
}
