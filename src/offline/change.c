#include "offline/change.h"

#include "offline/author.h"
#include "wsdl/values.h"

#include <string.h>

/* The name for a field that a newName has replaced. It matches none, but keeps the node alive. */
#define SUPERSEDED "_"

static bool is_new_name(struct arena *arena, const char *name)
{
    struct words words = words_of_name(arena, name);
    return words.count > 1 && text_equal(words.items[0], "new");
}

/* newName is the name from now on. False if it is the key that changes. */
static bool adopt_new_names(struct arena *arena, const struct change *change)
{
    struct fields fields = fields_below(arena, change->source);
    FIELDS_EACH (field, fields) {
        if (!is_new_name(arena, field->name))
            continue;
        const char *name = arena_text(arena, str_of(field->name + strlen("new")));
        if (fields_find(arena, change->keys, name))
            return false;
        xmlNode *copy = xml_add(field->node->parent, (struct qname){"", name}, field->value);
        const struct field *old = fields_find(arena, fields, name);
        if (old && old->node->parent == copy->parent)
            xmlNodeSetName(old->node, BAD_CAST SUPERSEDED);
    }
    return true;
}

static struct change with_values(struct arena *arena, struct change change)
{
    const struct call *write = change.write;
    /* removeFromGroup leaves the group there. */
    bool indirect = write->meaning.relates && (write->subject.guessed || !write->policy.entity);
    bool readable = !write->flaw && !write->key.tangled && write->envelope.mime.count <= 1;
    change.type = readable && !indirect ? write->policy.type : TYPE_UNDEFINED;
    if (change.type != TYPE_DELETE && !adopt_new_names(arena, &change))
        change.type = TYPE_UNDEFINED;
    change.fields = fields_below(arena, change.source);
    return change;
}

static void add_change(struct arena *arena, struct changes *changes, struct change change)
{
    changes->items = arena_extend(arena, changes->items, changes->count, sizeof change);
    changes->items[changes->count++] = change;
}

static bool contains(const xmlNode *top, const xmlNode *node)
{
    while (node && node != top)
        node = node->parent;
    return node != NULL;
}

/* The largest element that has this key of a batch and no other. */
static xmlNode *around_key(struct fields keys, size_t index)
{
    xmlNode *around = keys.items[index].node;
    const xmlNode *other = keys.items[index ? index - 1 : 1].node;
    while (!contains(around->parent, other))
        around = around->parent;
    return around;
}

static void free_node(void *node)
{
    xmlFreeNode(node);
}

/* Takes a node out of its request, but keeps it, since fields point to it. */
static void set_aside(struct arena *arena, xmlNode *node)
{
    if (node->parent) {
        xmlUnlinkNode(node);
        arena_defer(arena, free_node, node);
    }
}

static bool have_one_name(struct fields keys)
{
    FIELDS_EACH (key, keys)
        if (!names_alike(key->name, keys.items[0].name))
            return false;
    return true;
}

/* A batch has either a record around each key, or a list of keys and values for them all. */
static void add_batch(struct arena *arena, struct changes *changes, struct change batch)
{
    struct fields keys = batch.keys;
    bool shares_values = around_key(keys, 0) == keys.items[0].node;
    if (shares_values) {
        FIELDS_EACH (key, keys)
            set_aside(arena, key->node);
        batch = with_values(arena, batch);
    }
    for (size_t i = 0; i < keys.count; i++) {
        batch.keys = (struct fields){&keys.items[i], 1};
        batch.source = shares_values ? batch.source : around_key(keys, i);
        add_change(arena, changes, shares_values ? batch : with_values(arena, batch));
    }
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

    if (!keys_are_many(change.keys))
        add_change(arena, changes, with_values(arena, change));
    else if (have_one_name(change.keys))
        add_batch(arena, changes, change);
    else /* nothing says which parts belong together, so its type stays undefined */
        add_change(arena, changes, change);
}

struct fields change_values(struct arena *arena, const struct change *change)
{
    struct fields values = {0};
    FIELDS_EACH (field, change->fields) {
        bool is_renamed = text_equal(field->name, SUPERSEDED) || is_new_name(arena, field->name);
        if (!is_renamed && field->node != change->source &&
            !fields_find(arena, change->keys, field->name) &&
            !author_names_secret(arena, field->name) &&
            !word_among(field->name, "user username login"))
            fields_add(arena, &values, *field);
    }
    return values;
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
