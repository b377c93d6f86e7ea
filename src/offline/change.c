#include "offline/change.h"

#include <string.h>

struct fields keys_of_call(struct arena *arena, const struct call *call)
{
    struct fields keys = call->record;
    if (keys.count || call->policy.record ||
        (call->effect == EFFECT_READS && call->meaning.searches))
        return keys;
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

bool keys_are_many(struct fields keys)
{
    return keys.count > 1 && names_alike(keys.items[0].name, keys.items[keys.count - 1].name);
}

bool keys_agree(struct arena *arena, struct fields a, struct fields b)
{
    if (a.count > b.count)
        return keys_agree(arena, b, a);
    FIELDS_EACH (key, a) {
        const struct field *twin = keys_are_many(b) ? NULL : fields_find(arena, b, key->name);
        if (twin ? !text_equal(twin->value, key->value)
                 : !words_have(fields_values(arena, b), key->value))
            return false;
    }
    return a.count > 0;
}

/* newName is the name from now on. False if it is the key that changes. */
static bool adopt_new_names(struct arena *arena, const struct change *change)
{
    struct fields fields = fields_below(arena, change->source);
    FIELDS_EACH (field, fields) {
        struct words words = words_of_name(arena, field->name);
        if (words.count < 2 || !text_equal(words.items[0], "new"))
            continue;
        const char *name = arena_text(arena, str_of(field->name + strlen("new")));
        if (fields_find(arena, change->keys, name))
            return false;
        xmlNode *copy = xml_add(field->node->parent, (struct qname){"", name}, field->value);
        const struct field *old = fields_find(arena, fields, name);
        if (old && old->node->parent == copy->parent)
            xmlNodeSetName(old->node, BAD_CAST "_");
    }
    return true;
}

static void add_change(struct arena *arena, struct changes *changes, struct change change)
{
    const struct call *write = change.write;
    /* removeFromGroup leaves the group there. */
    bool indirect = write->meaning.relates && (write->subject.guessed || !write->policy.entity);
    bool readable = !write->flaw && !write->key.tangled && write->envelope.mime.count <= 1;
    change.type = readable && !indirect ? write->policy.type : TYPE_UNDEFINED;
    if (change.type == TYPE_REPLACE && !adopt_new_names(arena, &change))
        change.type = TYPE_UNDEFINED;
    change.fields = fields_below(arena, change.source);
    changes->items = arena_extend(arena, changes->items, changes->count, sizeof change);
    changes->items[changes->count++] = change;
}

static bool contains(const xmlNode *top, const xmlNode *node)
{
    while (node && node != top)
        node = node->parent;
    return node != NULL;
}

/* In a batch of records, the one around this key; in a list of keys, the whole request. */
static xmlNode *source_in_batch(const struct call *write, struct fields keys, size_t index)
{
    xmlNode *key = keys.items[index].node, *source = key;
    const xmlNode *other = keys.items[index ? index - 1 : 1].node;
    while (!contains(source->parent, other))
        source = source->parent;
    return source == key ? write->envelope.payload : source;
}

void changes_add(struct arena *arena, struct changes *changes, const struct call *write,
                 const struct field *generated, struct fields read_keys)
{
    struct change change = {.write = write, .source = write->envelope.payload};
    if (generated)
        fields_add(arena, &change.keys, *generated);
    else
        change.keys = keys_of_call(arena, write);
    const struct field *namesake =
        !change.keys.count && read_keys.count == 1
            ? fields_find(arena, fields_below(arena, change.source), read_keys.items[0].name)
            : NULL;
    if (namesake && *namesake->value)
        fields_add(arena, &change.keys, *namesake);

    struct fields keys = change.keys;
    if (!keys_are_many(keys))
        add_change(arena, changes, change);
    for (size_t i = 0; keys_are_many(keys) && i < keys.count; i++) {
        change.keys = (struct fields){&keys.items[i], 1};
        change.source = source_in_batch(write, keys, i);
        add_change(arena, changes, change);
    }
}

xmlNode *change_keys_as(struct arena *arena, const struct change *change, struct words names)
{
    xmlNode *source = value_holder(arena);
    for (size_t i = 0; i < names.count; i++)
        if (*names.items[i])
            xml_add(source, (struct qname){"", names.items[i]}, change->keys.items[i].value);
    return source;
}

bool change_key_names(struct arena *arena, const struct change *change, struct words field_names,
                      struct words *names)
{
    *names = (struct words){0};
    FIELDS_EACH (key, change->keys) {
        const char *name =
            field_for_key(arena, field_names, key->name, change->write->subject.entity);
        if (!name)
            return false;
        words_add(arena, names, name);
    }
    return names->count > 0;
}

bool change_is_to(const struct change *change, struct words names, const xmlNode *record)
{
    for (size_t i = 0; i < names.count; i++) {
        const xmlNode *field = xml_child(record, NULL, names.items[i]);
        if (!field)
            field = (const xmlNode *)xmlHasProp(record, BAD_CAST names.items[i]);
        if (!field || !field_has_value(field, change->keys.items[i].value))
            return false;
    }
    return true;
}
