#include "admin/template.h"

#include <string.h>

static void fill(struct arena *arena, struct buf *out, struct str rest, const json_t *values);

/* Returns what precedes the mark, and leaves in `rest` what follows it. */
static struct str cut_at(struct str *rest, const char *mark)
{
    struct str before = str_upto(*rest, str_find(*rest, mark));
    *rest = str_from(*rest, before.len + strlen(mark));
    return before;
}

static void add_escaped(struct buf *out, const char *text)
{
    for (; *text; text++) {
        if (strchr("&<>\"'", *text))
            buf_printf(out, "&#%d;", *text);
        else
            buf_add(out, text, 1);
    }
}

static void fill_section(struct arena *arena, struct buf *out, struct str tag, struct str *rest,
                         const json_t *values)
{
    const char *name = arena_text(arena, str_from(tag, 1));
    struct str section = cut_at(rest, arena_printf(arena, "{{/%s}}", name));
    const json_t *value = json_object_get(values, name);
    if (str_starts(tag, "^")) {
        if (!json_is_true(value) && !json_is_object(value) && !json_array_size(value))
            fill(arena, out, section, values);
        return;
    }
    if (json_is_true(value) || json_is_object(value))
        fill(arena, out, section, json_is_object(value) ? value : values);
    for (size_t i = 0; i < json_array_size(value); i++)
        fill(arena, out, section, json_array_get(value, i));
}

static void fill(struct arena *arena, struct buf *out, struct str rest, const json_t *values)
{
    while (rest.len) {
        buf_add_str(out, cut_at(&rest, "{{"));
        struct str tag = cut_at(&rest, "}}");
        if (str_starts(tag, "#") || str_starts(tag, "^"))
            fill_section(arena, out, tag, &rest, values);
        else
            add_escaped(out, json_get_text(values, arena_text(arena, tag)));
    }
}

struct str template_fill(struct arena *arena, struct str template, const json_t *values)
{
    struct buf out = {0};
    fill(arena, &out, template, values);
    return arena_adopt(arena, &out);
}
