#include "offline/record_keys.h"

struct fields keys_by_name(struct arena *arena, const struct call *call)
{
    struct fields keys = {0};
    struct fields fields = fields_below(arena, call->envelope.payload);
    const char *entity = call->subject.entity;
    FIELDS_EACH (field, fields) {
        /* A bare id deep inside some other element is that element's. */
        const xmlNode *outer = field->node->parent;
        bool is_own = outer == call->envelope.payload || outer->parent == call->envelope.payload ||
                      text_equal(name_as_entity(arena, xml_name(outer)), entity);
        bool is_first = !keys.count || names_alike(keys.items[0].name, field->name);
        if (*field->value && is_own && is_first && field_key_word(arena, field->name, entity) &&
            (!keys.count || text_equal(xml_name(outer), xml_name(keys.items[0].node->parent))))
            fields_add(arena, &keys, *field);
    }
    return keys;
}

struct fields keys_of_call(struct arena *arena, const struct call *call)
{
    bool has_none = call->policy.record || (call->effect == EFFECT_READS && call->meaning.searches);
    return call->record.count || has_none ? call->record : keys_by_name(arena, call);
}

/* The first name recurs in (row, col, row, col), and only the last in (cart, item, item). */
bool keys_are_many(struct fields keys)
{
    for (size_t i = 1; i < keys.count; i++)
        if (names_alike(keys.items[i].name, keys.items[0].name) ||
            names_alike(keys.items[i - 1].name, keys.items[keys.count - 1].name))
            return true;
    return false;
}

static bool has_value(struct fields fields, const char *value)
{
    FIELDS_EACH (field, fields)
        if (text_equal(field->value, value))
            return true;
    return false;
}

static bool share_a_value(struct fields a, struct fields b)
{
    FIELDS_EACH (field, a)
        if (has_value(b, field->value))
            return true;
    return false;
}

/* By name where the names agree, and else by position. */
bool keys_agree(struct arena *arena, struct fields a, struct fields b)
{
    if (a.count > b.count)
        return keys_agree(arena, b, a);
    if (keys_are_many(a))
        return share_a_value(a, b);
    bool b_is_many = keys_are_many(b);
    FIELDS_EACH (key, a) {
        const struct field *twin = b_is_many ? NULL : fields_find(arena, b, key->name);
        if (!twin && a.count == b.count)
            twin = &b.items[key - a.items];
        if (twin ? !text_equal(twin->value, key->value) : !has_value(b, key->value))
            return false;
    }
    return a.count > 0;
}
