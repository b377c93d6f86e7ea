#include "cache/vary.h"

#include "base/text.h"

/* Spaces around commas do not count, nor how the members are spread over lines. */
static void add_values(struct hasher *hasher, const struct headers *request, struct str name)
{
    struct arena arena = {0};
    bool any_case = str_among(name, "Accept-Charset Accept-Encoding Accept-Language");
    hasher_add(hasher, 'N', name);
    HEADERS_EACH (field, request) {
        if (!str_is_nocase(name, field->name))
            continue;
        struct str rest =
            str_of(any_case ? text_lower(&arena, str_of(field->value)) : field->value);
        do
            hasher_add(hasher, 'V', header_cut_member(&rest));
        while (rest.len);
    }
    arena_free(&arena);
}

static void add_named(struct hasher *hasher, const struct headers *request, const char *names,
                      const char *ignored)
{
    for (struct str rest = str_of(names); rest.len;) {
        struct str name = header_cut_member(&rest);
        if (!str_among(name, ignored))
            add_values(hasher, request, name);
    }
}

struct digest vary_digest(const struct headers *request, const struct headers *response,
                          const char *ignored, const char *implied)
{
    struct hasher hasher = {0};
    HEADERS_EACH (field, response)
        if (header_is(field, "Vary"))
            add_named(&hasher, request, field->value, ignored);
    add_named(&hasher, request, implied, "");
    return hasher_finish(&hasher);
}
