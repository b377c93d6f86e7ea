#include "base/json.h"

#include "base/text.h"

#include <stdlib.h>

json_t *json_text(const char *text)
{
    json_t *value = json_string(text ? text : "");
    if (value)
        return value;
    struct arena arena = {0};
    value = must(json_string(text_scrub(&arena, str_of(text))));
    arena_free(&arena);
    return value;
}

void json_set_text(json_t *object, const char *name, const char *text)
{
    json_object_set_new(object, name, json_text(text));
}

const char *json_get_text(const json_t *object, const char *name)
{
    const char *text = json_string_value(json_object_get(object, name));
    return text ? text : "";
}

static void release(void *value)
{
    json_decref(value);
}

json_t *json_words(struct words words)
{
    json_t *array = json_array();
    for (size_t i = 0; i < words.count; i++)
        json_array_append_new(array, json_text(words.items[i]));
    return array;
}

json_t *json_adopt(struct arena *arena, json_t *value)
{
    arena_defer(arena, release, value);
    return value;
}

json_t *json_from_text(struct arena *arena, struct str text, struct error *err)
{
    json_error_t problem;
    json_t *value = json_loadb(text.len ? text.ptr : "", text.len, JSON_ALLOW_NUL, &problem);
    if (!value)
        error_set(err, "invalid JSON at line %d: %s", problem.line, problem.text);
    return json_adopt(arena, value);
}

struct str json_to_text(struct arena *arena, const json_t *value, size_t flags)
{
    char *dump = must(json_dumps(value, flags));
    const char *text = arena_printf(arena, "%s\n", dump);
    free(dump);
    return str_of(text);
}
