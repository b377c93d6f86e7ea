#include "wsdl/distinct.h"

#include "wsdl/sample.h"
#include "wsdl/words.h"

#include <string.h>

/* Beyond this many values, it is only the count of variants that keeps them apart. */
#define MOST_REMEMBERED 1000
#define MOST_MISSES 64

struct distinct {
    struct distinct *next;
    const char *name;
    const char *required_path; /* an xs:key's XPath to it, or "" */
    struct words used;
    size_t variants; /* how many have been tried */
};

static const char *last_step(struct arena *arena, struct str path)
{
    while (str_ends_nocase(path = str_trim(path), "/."))
        path.len -= 2;
    size_t start = path.len;
    while (start > 0 && !strchr("/:@", path.ptr[start - 1]))
        start--;
    return arena_text(arena, str_trim(str_from(path, start)));
}

/* The local names in which the alternatives of a selector's or a field's XPath end. */
static struct words names_in(struct arena *arena, const xmlNode *node)
{
    struct words names = {0};
    for (struct str rest = str_of(xml_attr(arena, node, "xpath")); rest.len;)
        words_add(arena, &names, last_step(arena, str_cut(&rest, "|")));
    return names;
}

static struct distinct *add_field(struct arena *arena, struct distinct *list, const xmlNode *field)
{
    struct words names = names_in(arena, field);
    bool required = xml_is(field->parent, NULL, "key") && names.count == 1;
    const char *path = required ? xml_attr(arena, field, "xpath") : "";
    if (words_have(names, "."))
        names = names_in(arena, xml_child(field->parent, NULL, "selector"));
    for (size_t i = 0; i < names.count; i++) {
        struct distinct *added = ARENA_NEW(arena, struct distinct);
        *added = (struct distinct){.next = list, .name = names.items[i], .required_path = path};
        list = added;
    }
    return list;
}

struct distinct *distinct_enter(struct arena *arena, struct distinct *outer,
                                const struct declaration *element)
{
    struct distinct *list = outer;
    XML_EACH (constraint, element->self.node)
        if (xml_is(constraint, NULL, "unique") || xml_is(constraint, NULL, "key"))
            XML_EACH (field, constraint)
                if (xml_is(field, NULL, "field"))
                    list = add_field(arena, list, field);
    return list;
}

/* The outermost, since values that differ throughout it also differ in each part of it. */
struct distinct *distinct_find(struct distinct *list, const char *name)
{
    struct distinct *found = NULL;
    for (; list; list = list->next)
        if (text_equal(list->name, name) || text_equal(list->name, "*"))
            found = list;
    return found;
}

bool distinct_requires(struct distinct *list, const char *name)
{
    for (; list; list = list->next)
        if (text_has_token(list->required_path, "/:@ ", name))
            return true;
    return false;
}

void distinct_note(struct arena *arena, struct distinct *field, const char *value)
{
    if (field->used.count < MOST_REMEMBERED)
        words_add(arena, &field->used, value);
}

const char *distinct_value(struct arena *arena, struct distinct *field,
                           const struct simple_type *type, const char *wish)
{
    if (field->used.count < MOST_REMEMBERED && !words_have(field->used, wish))
        return wish;
    for (size_t misses = 0; misses < MOST_MISSES; misses++) {
        const char *value = sample_variant(arena, type, field->variants++);
        if (!value)
            break;
        if (!words_have(field->used, value))
            return value;
    }
    return wish;
}
