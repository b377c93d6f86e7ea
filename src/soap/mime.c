#include "soap/mime.h"

#include <string.h>

#define MOST_PARTS 10000

static const char *bare_id(struct arena *arena, const char *id)
{
    struct str text = str_trim(str_of(id));
    if (text.len >= 2 && text.ptr[0] == '<' && text.ptr[text.len - 1] == '>')
        text = (struct str){text.ptr + 1, text.len - 2};
    return arena_text(arena, text);
}

static struct mime_part read_part(struct arena *arena, struct str rest)
{
    struct mime_part part = {0};
    for (struct str line; str_trim(line = str_cut(&rest, "\n")).len > 0;) {
        while (str_starts(rest, " ") || str_starts(rest, "\t"))
            line.len += 1 + str_cut(&rest, "\n").len;
        char *unfolded = arena_text(arena, line);
        for (char *c = unfolded; (c = strpbrk(c, "\r\n"));)
            *c = ' ';
        struct header field;
        if (!header_parse(arena, str_of(unfolded), &field))
            continue;
        headers_add(arena, &part.headers, field.name, field.value);
        if (header_is(&field, "Content-Length"))
            part.stated_length = str_trim(str_from(line, str_find(line, ":") + 1));
    }
    part.id = bare_id(arena, headers_get(&part.headers, "Content-ID"));
    part.bytes = rest;
    return part;
}

/* The offset of the next line that is a delimiter, or rest.len. */
static size_t find_delimiter(struct str rest, const char *delimiter)
{
    for (size_t at = 0; at < rest.len; at++) {
        at += str_find(str_from(rest, at), delimiter);
        struct str after = str_from(rest, at + strlen(delimiter));
        bool starts_line = at == 0 || (at < rest.len && rest.ptr[at - 1] == '\n');
        if (starts_line && (str_starts(after, "--") || str_trim(str_cut(&after, "\n")).len == 0))
            return at;
    }
    return rest.len;
}

static void find_root(struct arena *arena, const char *content_type, struct mime *mime)
{
    const char *start = bare_id(arena, header_parameter(arena, content_type, "start"));
    mime->root = &mime->parts[0];
    for (size_t i = mime->count; *start && i-- > 0;)
        if (strcmp(mime->parts[i].id, start) == 0)
            mime->root = &mime->parts[i];
}

bool mime_split(struct arena *arena, const char *content_type, struct str body, struct mime *mime,
                struct error *err)
{
    *mime = (struct mime){0};
    const char *boundary = header_parameter(arena, content_type, "boundary");
    if (!boundary || !*boundary)
        return FAIL(err, "its multipart Content-Type names no boundary");
    const char *delimiter = arena_printf(arena, "--%s", boundary);

    struct str rest = str_from(body, find_delimiter(body, delimiter));
    while (!str_starts(str_from(rest, strlen(delimiter)), "--")) {
        /* The line break before a delimiter belongs to it, and is spelt like the one after. */
        bool crlf = str_ends_nocase(str_cut(&rest, "\n"), "\r");
        size_t end = find_delimiter(rest, delimiter);
        if (end == rest.len)
            return FAIL(err, "its multipart body has no closing boundary");
        if (mime->count == MOST_PARTS)
            return FAIL(err, "it has more than the limit of %d attachments", MOST_PARTS);
        struct str part = str_upto(rest, end ? end - 1 : 0);
        part.len -= crlf && str_ends_nocase(part, "\r");
        mime->parts = arena_extend(arena, mime->parts, mime->count, sizeof(struct mime_part));
        mime->parts[mime->count++] = read_part(arena, part);
        rest = str_from(rest, end);
    }
    if (mime->count == 0)
        return FAIL(err, "its multipart body has no parts");
    mime->content_type = content_type;
    find_root(arena, content_type, mime);
    return true;
}

/* Adds what precedes `piece` in `rest`, and moves `rest` past both. */
static void copy_up_to(struct buf *out, struct str *rest, struct str piece)
{
    size_t before = (size_t)(piece.ptr - rest->ptr);
    buf_add_str(out, str_upto(*rest, before));
    *rest = str_from(*rest, before + piece.len);
}

struct str mime_restate_lengths(struct arena *arena, const char *content_type, struct str body)
{
    struct mime mime;
    if (!str_starts_nocase(str_of(content_type), "multipart/") ||
        !mime_split(arena, content_type, body, &mime, NULL))
        return body;
    struct buf out = {0};
    for (const struct mime_part *part = mime.parts; part < mime.parts + mime.count; part++) {
        if (!part->stated_length.len)
            continue;
        copy_up_to(&out, &body, part->stated_length);
        buf_printf(&out, "%zu", part->bytes.len);
    }
    if (!out.len)
        return body;
    buf_add_str(&out, body);
    return arena_adopt(arena, &out);
}
