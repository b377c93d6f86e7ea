#include "cli/request_file.h"

#include "base/file.h"
#include "base/text.h"

#include <fcntl.h>
#include <stdlib.h>

static bool read_url(struct arena *arena, struct str target, struct request *request,
                     struct error *err)
{
    const char *host = headers_get(&request->headers, "Host");
    if (!str_starts(target, "/"))
        return url_parse(arena, arena_text(arena, target), &request->url, err);
    return !host || url_parse(arena, arena_printf(arena, "http://%s%.*s", host, STR_ARG(target)),
                              &request->url, err);
}

/* Captures show a chunked body either as it travelled or joined up; this leaves the latter be. */
static struct str join_chunks(struct arena *arena, struct str body)
{
    struct buf joined = {0};
    for (struct str rest = body; rest.len;) {
        const char *size_line = arena_text(arena, str_upto(str_cut(&rest, "\n"), 32));
        char *end;
        size_t size = strtoul(size_line, &end, 16);
        if (end == size_line || size > rest.len)
            break;
        if (size == 0)
            return arena_adopt(arena, &joined);
        buf_add_str(&joined, str_upto(rest, size));
        rest = str_from(rest, size);
        str_cut(&rest, "\n");
    }
    buf_free(&joined);
    return body;
}

/* Content-Length is ignored: an editor may have changed the body since. */
static bool read_http(struct arena *arena, struct str rest, struct request *request,
                      struct error *err)
{
    struct str first_line = str_cut(&rest, "\n");
    str_cut(&first_line, " ");
    struct str line;
    for (int number = 2; (line = str_trim(str_cut(&rest, "\n"))).len; number++) {
        struct header field;
        if (!header_parse(arena, line, &field))
            return FAIL(err, "line %d is neither a header nor empty", number);
        headers_add(arena, &request->headers, field.name, field.value);
    }
    bool chunked = headers_list(&request->headers, "Transfer-Encoding", str_of("chunked"));
    request->body = chunked ? join_chunks(arena, rest) : rest;
    return read_url(arena, str_trim(str_cut(&first_line, " ")), request, err);
}

bool request_file_read(struct arena *arena, const char *path, struct request *request,
                       struct error *err)
{
    *request = (struct request){.method = "POST"};
    if (!file_read(arena, AT_FDCWD, text_equal(path, "-") ? "/dev/stdin" : path, &request->body,
                   err))
        return false;
    struct str text = text_as_utf8(arena, request->body);
    text = str_from(text, str_trim(text).len ? (size_t)(str_trim(text).ptr - text.ptr) : 0);
    if (str_starts(text, "POST "))
        return read_http(arena, text, request, err) || FAIL_WITHIN(err, "%s", path);
    headers_add(arena, &request->headers, "Content-Type", "text/xml");
    return true;
}
