#include "offline/fields.h"

#include "wsdl/names.h"
#include "wsdl/outcome.h"
#include "wsdl/values.h"

void fields_add(struct arena *arena, struct fields *fields, struct field field)
{
    fields->items = arena_extend(arena, fields->items, fields->count, sizeof field);
    fields->items[fields->count++] = field;
}

static void add_leaf(struct arena *arena, struct fields *fields, xmlNode *node)
{
    const char *value = arena_text(arena, str_trim(str_of(xml_text(arena, node))));
    fields_add(arena, fields, (struct field){xml_name(node), value, node});
}

static void add_attributes(struct arena *arena, struct fields *fields, xmlNode *element)
{
    for (xmlAttr *attribute = element->properties; attribute; attribute = attribute->next)
        if (value_is_data(attribute))
            add_leaf(arena, fields, (xmlNode *)attribute);
}

static void add_own(struct arena *arena, struct fields *fields, xmlNode *element)
{
    add_attributes(arena, fields, element);
    XML_EACH (child, element)
        if (value_is_leaf(child) && !xml_is(child, NS_RPC12, "result"))
            add_leaf(arena, fields, child);
}

struct fields fields_of(struct arena *arena, xmlNode *element)
{
    struct fields fields = {0};
    add_own(arena, &fields, element);
    return fields;
}

struct fields fields_below(struct arena *arena, xmlNode *top)
{
    struct fields fields = {0};
    struct nodes pending = {0};
    if (top && value_is_leaf(top))
        add_leaf(arena, &fields, top);
    if (top && top->type == XML_ELEMENT_NODE)
        nodes_add(arena, &pending, top);
    for (size_t i = 0; i < pending.count; i++) {
        add_own(arena, &fields, (xmlNode *)pending.items[i]);
        XML_EACH (child, pending.items[i])
            nodes_add(arena, &pending, child);
    }
    return fields;
}

struct fields fields_selected(struct arena *arena, struct selection selection)
{
    struct fields fields = {0};
    if (selection.value)
        fields_add(arena, &fields, (struct field){"", selection.value, NULL});
    for (size_t i = 0; i < selection.count; i++) {
        xmlNode *node = selection.nodes[i];
        bool is_text = node->type != XML_ELEMENT_NODE && node->type != XML_ATTRIBUTE_NODE;
        struct fields below = fields_below(arena, is_text ? node->parent : node);
        if (value_is_leaf(node) && below.count) /* its own value, without its attributes */
            below.count = 1;
        FIELDS_EACH (field, below)
            if (*field->value)
                fields_add(arena, &fields, *field);
    }
    return fields;
}

const struct field *fields_find(struct arena *arena, struct fields fields, const char *name)
{
    FIELDS_EACH (field, fields)
        if (names_alike(field->name, name))
            return field;
    FIELDS_EACH (field, fields) {
        const char *outer = field->node ? xml_name(field->node->parent) : "";
        if (*outer && str_starts_nocase(str_of(name), outer) &&
            names_alike(arena_printf(arena, "%s%s", outer, field->name), name))
            return field;
    }
    return NULL;
}

struct words fields_names(struct arena *arena, struct fields fields)
{
    struct words names = {0};
    FIELDS_EACH (field, fields)
        words_add(arena, &names, field->name);
    return names;
}

struct words fields_values(struct arena *arena, struct fields fields)
{
    struct words values = {0};
    FIELDS_EACH (field, fields)
        words_add(arena, &values, field->value);
    return values;
}

const char *field_key_word(struct arena *arena, const char *name, const char *entity)
{
    struct words words = words_of_name(arena, name);
    const char *last = words_last(words);
    if (!word_among(last, "id key uuid guid number no nr code ref reference"))
        return NULL;
    words.count--;
    return !words.count || text_equal(name_as_entity(arena, words_spaced(arena, words)), entity)
               ? last
               : NULL;
}

const char *field_for_key(struct arena *arena, struct words names, const char *key,
                          const char *entity)
{
    for (size_t i = 0; i < names.count; i++)
        if (names_alike(names.items[i], key))
            return names.items[i];
    /* A key with no name of its own, such as an operation's result, is the id or the only key. */
    const char *wanted = field_key_word(arena, key, entity), *only = NULL;
    bool nameless =
        !*key || outcome_role(arena, key) == ROLE_RESULT ||
        word_among(words_at(words_of_name(arena, key), 0), "in arg param int string long");
    size_t count = 0;
    for (size_t i = 0; i < names.count && (wanted || nameless); i++) {
        const char *word = field_key_word(arena, names.items[i], entity);
        if (word && text_equal(word, wanted ? wanted : "id"))
            return names.items[i];
        only = word ? names.items[i] : only;
        count += word != NULL;
    }
    return !wanted && count == 1 ? only : NULL;
}

/* Without allocating, since it runs for each item of a list and each change. */
bool field_has_value(const xmlNode *node, const char *value)
{
    const xmlNode *text = node->children;
    if (text && !text->next)
        return str_is(str_trim(str_of((const char *)text->content)), value);
    struct arena arena = {0};
    bool same = str_is(str_trim(str_of(xml_text(&arena, node))), value);
    arena_free(&arena);
    return same;
}
