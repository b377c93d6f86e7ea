#include "http/conditional.h"

#include "base/clock.h"

/* These describe the stored bytes, which a 304 does not change. */
#define OF_STORED_BYTES "Content-Length Content-Encoding Content-Range ETag " HEADERS_OF_EXACT_BYTES

bool conditional_has_validator(const struct headers *response)
{
    return headers_get(response, "ETag") || headers_get(response, "Last-Modified");
}

void conditional_ask(struct arena *arena, struct headers *request, const struct headers *stored)
{
    const char *tag = headers_get(stored, "ETag"), *date = headers_get(stored, "Last-Modified");
    headers_remove(request, CONDITIONS_OF_A_COPY);
    if (tag)
        headers_add(arena, request, "If-None-Match", tag);
    if (date)
        headers_add(arena, request, "If-Modified-Since", date);
}

struct response conditional_update(struct arena *arena, const struct response *stored,
                                   const struct headers *confirmation)
{
    struct response updated = {.status = stored->status, .body = stored->body};
    struct headers news = headers_copy(arena, confirmation);
    headers_remove(&news, OF_STORED_BYTES);
    HEADERS_EACH (field, &stored->headers)
        if (!headers_get(&news, field->name) && !header_is(field, "Date"))
            headers_add(arena, &updated.headers, field->name, field->value);
    HEADERS_EACH (field, &news)
        headers_add(arena, &updated.headers, field->name, field->value);
    return updated;
}

static struct str without_weakness(struct str tag)
{
    return str_starts(tag, "W/") ? str_from(tag, 2) : tag;
}

static bool lists_tag(const struct headers *request, struct str tag)
{
    HEADERS_EACH (field, request) {
        for (struct str rest = str_of(header_is(field, "If-None-Match") ? field->value : "");
             rest.len;) {
            struct str listed = without_weakness(header_cut_member(&rest));
            if (str_is(listed, "*") || (tag.len && str_equal(listed, without_weakness(tag))))
                return true;
        }
    }
    return false;
}

static bool client_has(const struct headers *request, const struct headers *stored)
{
    const char *date = headers_get(stored, "Last-Modified");
    int64_t since, modified;
    if (headers_get(request, "If-None-Match"))
        return lists_tag(request, str_of(headers_get(stored, "ETag")));
    return time_from_http(headers_get(request, "If-Modified-Since"), &since) &&
           time_from_http(date ? date : headers_get(stored, "Date"), &modified) &&
           modified <= since;
}

void conditional_answer(const struct headers *request, struct response *stored)
{
    if (stored->status / 100 != 2 || !client_has(request, &stored->headers))
        return;
    stored->status = 304;
    headers_remove(&stored->headers,
                   "Content-Type Content-Encoding Content-Language " HEADERS_OF_EXACT_BYTES);
}

bool conditional_allows_range(const struct headers *request, const struct headers *stored)
{
    const char *condition = headers_get(request, "If-Range");
    int64_t given, modified, date;
    if (!condition)
        return true;
    if (*condition == '"')
        return text_equal(condition, headers_get(stored, "ETag"));
    /* Within the second in which it was sent, it may have changed again. */
    return time_from_http(condition, &given) &&
           time_from_http(headers_get(stored, "Last-Modified"), &modified) &&
           time_from_http(headers_get(stored, "Date"), &date) && given == modified &&
           modified < date;
}
