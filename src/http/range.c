#include "http/range.h"

#include "http/conditional.h"

#include <inttypes.h>

/* Past the end of the body if `start` is not below `end`. */
struct span {
    uint64_t start, end;
};

static bool read_span(struct str text, uint64_t size, struct span *span)
{
    uint64_t last = UINT64_MAX;
    if (!str_is_nocase(str_cut(&text, "="), "bytes") || str_find(text, "-") == text.len)
        return false;
    struct str first = str_trim(str_cut(&text, "-"));
    if (text.len && !str_to_u64(text, &last))
        return false;
    if (!first.len) { /* then the number is a length, counted from the end */
        *span = (struct span){last < size ? size - last : 0, size};
        return text.len > 0;
    }
    span->end = last < size ? last + 1 : size;
    return str_to_u64(first, &span->start) && span->start <= last;
}

void range_answer(struct arena *arena, const struct request *request, struct response *whole)
{
    size_t size = whole->body.len;
    struct span span;
    if (whole->status != 200 || !size || !request_is(request, "GET") ||
        !read_span(str_of(headers_get(&request->headers, "Range")), size, &span) ||
        !conditional_allows_range(&request->headers, &whole->headers))
        return;
    if (span.start >= span.end) {
        *whole = response_make(arena, 416, NULL, str_of(""));
        headers_add(arena, &whole->headers, "Content-Range",
                    arena_printf(arena, "bytes */%zu", size));
        return;
    }
    whole->status = 206;
    whole->body = str_from(str_upto(whole->body, span.end), span.start);
    headers_remove(&whole->headers, "Content-MD5 Content-Digest");
    headers_set(
        arena, &whole->headers, "Content-Range",
        arena_printf(arena, "bytes %" PRIu64 "-%" PRIu64 "/%zu", span.start, span.end - 1, size));
}
