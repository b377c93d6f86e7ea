#include "offline/roster.h"

#include <string.h>

/* Finding the list */

static bool is_inside(const xmlNode *node, const struct reply_list *list)
{
    for (; node && list->count; node = node->parent)
        if (node->parent == list->items[0].node->parent &&
            xml_is(node, NULL, xml_name(list->items[0].node)))
            return true;
    return false;
}

static struct fields fields_beside(const struct draft *draft, const struct reply_list *list)
{
    struct fields all = fields_below(draft->arena, draft->reply.payload), beside = {0};
    FIELDS_EACH (field, all)
        if (*field->value && !is_inside(field->node, list))
            fields_add(draft->arena, &beside, *field);
    return beside;
}

static bool is_part_of_record(const struct draft *draft, const struct reply_list *list)
{
    struct fields beside = fields_beside(draft, list);
    FIELDS_EACH (field, beside)
        if (!draft->read->meaning.searches ||
            (field_key_word(draft->arena, field->name, draft->read->subject.entity) &&
             !word_among(field->name, "code")))
            return true;
    return false;
}

/* The list that is named for the entity; or the only one, if the reply is not a record with it. */
static struct reply_list *find_list(struct draft *draft)
{
    struct reply_lists lists = reply_lists_in(draft->read->operation, &draft->reply);
    struct reply_list *named = NULL, *any = NULL;
    size_t named_count = 0, count = 0;
    for (struct reply_list *list = lists.items; list && list < lists.items + lists.count; list++) {
        if (list->nested)
            continue;
        any = list;
        count++;
        if (reply_item_is_of(draft->arena, list->item, draft->read->subject.entity)) {
            named = list;
            named_count++;
        }
    }
    if (named_count == 1)
        return named;
    return count == 1 && !is_part_of_record(draft, any) ? any : NULL;
}

static void add_names(struct arena *arena, struct words *names, struct declarations declarations)
{
    for (size_t i = 0; i < declarations.count; i++)
        words_add(arena, names, declarations.items[i].name.name);
}

static void note_totals(struct roster *roster)
{
    struct fields beside = fields_beside(roster->draft, roster->list);
    FIELDS_EACH (field, beside) {
        struct words words = words_of_name(roster->arena, field->name);
        const char *name = words_joined(roster->arena, words);
        uint64_t number;
        bool counts =
            word_among(name, "total size totalsize totalresults totalitems totalrecords") ||
            (text_equal(words_last(words), "count") && !words_have(words, "page")) ||
            str_starts(str_of(name), "numberof");
        if (counts && str_to_u64(str_of(field->value), &number)) {
            roster->partial |= number != roster->list->count;
            fields_add(roster->arena, &roster->totals, *field);
        } else if (words_include(words, "more next truncated continuation")) {
            roster->partial |= !word_among(field->value, "false 0");
        }
    }
}

static void survey(struct roster *roster)
{
    struct arena *arena = roster->arena;
    const struct reply_list *list = roster->list;
    const struct call *read = roster->draft->read;
    struct content content =
        schema_content((struct schema){arena, read->operation->documents}, list->item);
    add_names(arena, &roster->item_fields, content.attributes);
    add_names(arena, &roster->item_fields, content.children);
    if (list->count) { /* which may be of a derived type */
        struct fields seen = fields_of(arena, list->items[0].value);
        FIELDS_EACH (field, seen)
            if (!words_have(roster->item_fields, field->name))
                words_add(arena, &roster->item_fields, field->name);
    }
    roster->criteria = criteria_of(arena, read, roster->draft->keys);
    for (size_t i = 0; i < list->count; i++)
        criteria_observe(arena, &roster->criteria, fields_below(arena, list->items[i].value));
    roster->partial = roster->criteria.later_page ||
                      (roster->criteria.limit && list->count >= roster->criteria.limit);
    note_totals(roster);
}

bool roster_open(struct draft *draft, struct roster *roster)
{
    *roster = (struct roster){.draft = draft, .arena = draft->arena, .list = find_list(draft)};
    if (roster->list)
        survey(roster);
    return roster->list != NULL;
}

/* Finding a change's item */

bool roster_shows_keys(const struct roster *roster)
{
    for (size_t i = 0; i < roster->item_fields.count; i++)
        if (field_key_word(roster->arena, roster->item_fields.items[i],
                           roster->draft->read->subject.entity))
            return true;
    return false;
}

/* The change's only field that the list is not filtered by; or NULL. */
static const struct field *lone_value(const struct roster *roster, const struct change *change)
{
    struct words filters = criteria_names(roster->arena, &roster->criteria);
    const struct field *lone = NULL;
    FIELDS_EACH (field, change->fields) {
        if (words_have(filters, field->name))
            continue;
        if (lone)
            return NULL;
        lone = field;
    }
    return lone;
}

const char *roster_bare_value(const struct roster *roster, const struct change *change)
{
    struct arena *arena = roster->arena;
    const char *item = roster->list->item->name.name;
    const struct field *field = fields_find(arena, change->fields, item);
    const char *last_word =
        words_last(words_of_name(arena, roster->draft->read->subject.operation));
    bool of_keys = field_key_word(arena, item, change->write->subject.entity) ||
                   word_among(last_word, "ids keys");
    if (of_keys && change->keys.count == 1)
        return change->keys.items[0].value;
    if (field)
        return field->value;
    field = lone_value(roster, change);
    if (!field)
        return NULL;
    bool names_record = change->type == TYPE_SET || text_equal(name_as_entity(arena, field->name),
                                                               change->write->subject.entity);
    return names_record ? field->value : NULL;
}

/* Returns how many items have the change's keys. */
static size_t find_items(const struct roster *roster, const struct change *change,
                         struct words key_names, size_t *index)
{
    const struct reply_list *list = roster->list;
    const char *value = list->of_records ? NULL : roster_bare_value(roster, change);
    size_t count = 0;
    *index = NOWHERE;
    for (size_t i = list->count; i-- > 0;) {
        if (value ? field_has_value(list->items[i].value, value)
                  : change_is_to(change, key_names, list->items[i].value)) {
            *index = i;
            count++;
        }
    }
    return count;
}

/* An sd:identifier that the list is filtered by, such as the customer, tells no items apart. And
 * with no key by annotation or name, one may be in plain sight, as in deleteBook(isbn). */
static void improve_keys(const struct roster *roster, struct change *change)
{
    struct arena *arena = roster->arena;
    const struct call *write = change->write;
    struct fields keys = change->keys;
    if (keys.count == 1 && !write->policy.record && !write->policy.generated &&
        !field_key_word(arena, keys.items[0].name, write->subject.entity) &&
        words_have(criteria_names(arena, &roster->criteria), keys.items[0].name))
        change->keys = keys_by_name(arena, write);
    else if (!keys.count && change->type != TYPE_SET && change->fields.count &&
             names_alike(change->fields.items[0].name, words_at(roster->item_fields, 0)))
        change->keys = (struct fields){change->fields.items, 1};
}

/* What one operation calls a registration, another may call a plate. A telling value shows that. */
static bool find_key_by_value(const struct roster *roster, const struct change *change,
                              struct words *key_names)
{
    const char *value = change->keys.count == 1 ? change->keys.items[0].value : "";
    bool telling = strlen(value) >= 6 || value[strspn(value, "0123456789")];
    size_t matches = 0, index;
    for (size_t i = 0; telling && i < roster->item_fields.count; i++) {
        struct words name = {&roster->item_fields.items[i], 1};
        size_t found = find_items(roster, change, name, &index);
        *key_names = found ? name : *key_names;
        matches += found;
    }
    return matches == 1 && !roster_shows_keys(roster);
}

bool roster_locate(const struct roster *roster, struct change *change, struct words *key_names,
                   size_t *index)
{
    *key_names = (struct words){0};
    if (!roster->list->of_records) {
        find_items(roster, change, *key_names, index);
        return roster_bare_value(roster, change) != NULL;
    }
    improve_keys(roster, change);
    return (change_key_names(roster->arena, change, roster->item_fields, key_names) ||
            find_key_by_value(roster, change, key_names)) &&
           find_items(roster, change, *key_names, index) <= 1;
}
