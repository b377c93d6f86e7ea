/* Fixed boundaries and Content-IDs. */
#include "replay/steady.h"

#include "base/text.h"
#include "soap/mime.h"

#include <ctype.h>

#define BOUNDARY "soapdish-boundary"

struct renaming {
    struct arena *arena;
    struct mime mime;
    const char *boundary;
    const char **ids; /* for each part: its new one, or NULL */
};

static bool looks_random(const char *text)
{
    size_t digits = 0;
    for (; *text; text++)
        digits += isdigit((unsigned char)*text) != 0;
    return digits >= 5;
}

static const char *steady_id(struct arena *arena, const char *id, size_t number)
{
    /* What precedes a '=' names the parameter that the part is. */
    struct str rest = str_of(id), label = str_cut(&rest, "=");
    if (str_find(rest, "@") < rest.len)
        return arena_printf(arena, "%.*s=part-%zu@soapdish", STR_ARG(label), number);
    return arena_printf(arena, "part-%zu@soapdish", number);
}

static void choose_ids(struct renaming *renaming, bool always)
{
    renaming->ids = arena_alloc(renaming->arena, renaming->mime.count * sizeof(char *));
    for (size_t i = 0; i < renaming->mime.count; i++) {
        const struct mime_part *part = &renaming->mime.parts[i];
        bool bracketed = str_starts(str_of(headers_get(&part->headers, "Content-ID")), "<");
        if (bracketed && (always ? *part->id : looks_random(part->id)))
            renaming->ids[i] = steady_id(renaming->arena, part->id, i);
    }
}

/* Only where it stands between `before` and `after`. */
static struct str rename_in(struct arena *arena, struct str text, const char *before,
                            const char *old, const char *after, const char *new_name)
{
    return text_replace(arena, text, arena_printf(arena, "%s%s%s", before, old, after),
                        arena_printf(arena, "%s%s%s", before, new_name, after));
}

static const char *renamed_type(const struct renaming *renaming, const char *type)
{
    struct arena *arena = renaming->arena;
    const struct mime_part *root = renaming->mime.root;
    const char *root_id = renaming->ids[root - renaming->mime.parts];
    struct buf out = {0};
    for (struct str rest = str_of(type); rest.len;) {
        struct str parameter = str_cut(&rest, ";"), value = parameter;
        struct str name = str_trim(str_cut(&value, "="));
        buf_add_text(&out, out.len ? ";" : "");
        buf_add_str(&out, str_upto(parameter, parameter.len - value.len));
        if (str_is_nocase(name, "boundary"))
            value = text_replace(arena, value, renaming->boundary, BOUNDARY);
        else if (str_is_nocase(name, "start") && root_id)
            value = text_replace(arena, value, root->id, root_id);
        buf_add_str(&out, value);
    }
    return arena_adopt(arena, &out).ptr;
}

/* `framing` is what lies between the contents of two parts: a delimiter, and headers. */
static struct str renamed_delimiter(const struct renaming *renaming, struct str framing)
{
    struct arena *arena = renaming->arena;
    struct str lines = text_concat(arena, str_of("\n"), framing);
    return str_from(rename_in(arena, lines, "\n--", renaming->boundary, "", BOUNDARY), 1);
}

/* Not in the contents, where <id> may well be a tag. */
static struct str renamed_framing(const struct renaming *renaming, struct str body)
{
    struct buf out = {0};
    size_t copied = 0;
    for (size_t i = 0; i < renaming->mime.count; i++) {
        const struct mime_part *part = &renaming->mime.parts[i];
        size_t start = (size_t)(part->bytes.ptr - body.ptr);
        struct str framing = renamed_delimiter(renaming, str_from(str_upto(body, start), copied));
        if (renaming->ids[i])
            framing = rename_in(renaming->arena, framing, "<", part->id, ">", renaming->ids[i]);
        buf_add_str(&out, framing);
        buf_add_str(&out, part->bytes);
        copied = start + part->bytes.len;
    }
    buf_add_str(&out, renamed_delimiter(renaming, str_from(body, copied)));
    return arena_adopt(renaming->arena, &out);
}

static struct str renamed_references(struct arena *arena, struct str body, const char *old,
                                     const char *new_id)
{
    static const char *const ends[] = {"\"", "'", "<"};
    struct str encoded = url_encode(arena, str_of(old));
    const char *spellings[] = {old, encoded.ptr, text_replace(arena, encoded, "%40", "@").ptr};
    for (size_t i = 0; i < COUNT(spellings); i++)
        for (size_t end = 0; end < COUNT(ends); end++)
            body = rename_in(arena, body, "cid:", spellings[i], ends[end], new_id);
    return body;
}

static bool has_same_parts(struct arena *arena, const char *type, struct str body,
                           const struct mime *original)
{
    struct mime mime;
    return mime_split(arena, type, body, &mime, NULL) && mime.count == original->count &&
           mime.root - mime.parts == original->root - original->parts;
}

struct str steady_multipart(struct arena *arena, struct headers *headers, struct str body,
                            bool always)
{
    const char *type = headers_get(headers, "Content-Type");
    struct renaming renaming = {.arena = arena};
    if (!str_starts_nocase(headers_media_type(headers), "multipart/") ||
        !mime_split(arena, type, body, &renaming.mime, NULL))
        return body;
    renaming.boundary = header_parameter(arena, type, "boundary");
    if (str_find(body, "--" BOUNDARY) < body.len || !(always || looks_random(renaming.boundary)))
        return body;

    choose_ids(&renaming, always);
    type = renamed_type(&renaming, type);
    struct str renamed = renamed_framing(&renaming, body);
    for (size_t i = 0; i < renaming.mime.count; i++)
        if (renaming.ids[i])
            renamed =
                renamed_references(arena, renamed, renaming.mime.parts[i].id, renaming.ids[i]);
    /* A parameter may be quoted in a way that hides it; a diff is better than a broken message. */
    if (!has_same_parts(arena, type, renamed, &renaming.mime))
        return body;
    headers_set(arena, headers, "Content-Type", type);
    return mime_restate_lengths(arena, type, renamed);
}
