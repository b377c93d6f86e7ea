/* Waiting writes, laid over a reply that lists records. */
#include "offline/overlay_internal.h"

#include "wsdl/outcome.h"
#include "wsdl/reply_list.h"

#define NOWHERE SIZE_MAX

struct roster {
    struct draft *draft;
    struct arena *arena;
    struct reply_list *list;
    struct words item_fields; /* the names that the schema gives an item's fields */
    struct criteria criteria;
    struct fields totals; /* of the reply, which count its items */
    bool partial;         /* the server has more items than the reply */
};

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

static bool is_of_entity(const struct draft *draft, const struct reply_list *list)
{
    const char *entity = draft->read->subject.entity;
    return text_equal(name_as_entity(draft->arena, list->item->name.name), entity) ||
           text_equal(name_as_entity(draft->arena, list->item->type_name.name), entity);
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
        named = is_of_entity(draft, list) ? list : named;
        named_count += named == list;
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

/* Finding a change's item */

/* What stands for the record in a list of bare values; or NULL if that is not known. */
static const char *bare_value(const struct roster *roster, const struct change *change)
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
    struct words asked = criteria_names(arena, &roster->criteria);
    size_t others = 0;
    FIELDS_EACH (other, change->fields) {
        field = words_have(asked, other->name) ? field : other;
        others += field == other;
    }
    bool names_record =
        change->type == TYPE_SET ||
        text_equal(name_as_entity(arena, field ? field->name : ""), change->write->subject.entity);
    return others == 1 && names_record ? field->value : NULL;
}

/* False if the list cannot tell whether it has the record. */
static bool locate(const struct roster *roster, const struct change *change, struct words *names,
                   size_t *index)
{
    const struct reply_list *list = roster->list;
    const char *value = list->of_records ? NULL : bare_value(roster, change);
    *index = NOWHERE;
    *names = (struct words){0};
    if (list->of_records ? !change_key_names(roster->arena, change, roster->item_fields, names)
                         : !value)
        return false;
    for (size_t i = 0; i < list->count && *index == NOWHERE; i++)
        if (value ? field_has_value(list->items[i].value, value)
                  : change_is_to(change, *names, list->items[i].value))
            *index = i;
    return true;
}

/* Gaining and losing */

static bool lose(struct roster *roster, const struct change *change, size_t index)
{
    if (roster->partial)
        return draft_give_up(roster->draft, change, "changes what is on this page of the list");
    if (!reply_list_remove(roster->list, index))
        return draft_give_up(roster->draft, change, "empties a list that may not be empty");
    return draft_note(roster->draft, OVERLAY_PATCHED);
}

/* The changes to the same record up to this one, since it was last deleted. */
static struct changes history_of(const struct roster *roster, const struct change *change)
{
    struct changes history = {0};
    for (const struct change *at = roster->draft->changes.items; at <= change; at++) {
        if (at != change && !keys_agree(roster->arena, at->keys, change->keys))
            continue;
        if (at->type == TYPE_DELETE)
            history = (struct changes){0};
        history.items = arena_extend(roster->arena, history.items, history.count, sizeof *at);
        history.items[history.count++] = *at;
    }
    return history;
}

/* The latest first, as fields_find() prefers. */
static struct fields values_in(struct arena *arena, struct changes history)
{
    struct fields values = {0};
    for (size_t i = history.count; i-- > 0;)
        FIELDS_EACH (field, history.items[i].fields)
            fields_add(arena, &values, *field);
    return values;
}

static bool has_type(struct changes history, enum operation_type type)
{
    bool found = false;
    for (size_t i = 0; i < history.count; i++)
        found |= history.items[i].type == type;
    return found;
}

static struct nodes sources_for(const struct roster *roster, struct changes history,
                                struct words key_names)
{
    const struct change *last = &history.items[history.count - 1];
    struct nodes sources = {0};
    for (size_t i = 0; i < history.count; i++)
        if (history.items[i].type != TYPE_DELETE)
            nodes_add(roster->arena, &sources, history.items[i].source);
    xmlNode *keys = change_keys_as(roster->arena, last, key_names);
    if (!roster->list->of_records)
        xml_add(keys, (struct qname){"", roster->list->item->name.name}, bare_value(roster, last));
    nodes_add(roster->arena, &sources, keys);
    /* The items of all encoded arrays have one name, so say which element stands for this one. */
    bool is_array = roster->list->of_records && roster->draft->read->operation->output.encoded;
    for (size_t i = 0; is_array && i < sources.count; i++)
        sources.items[i] = value_renamed(roster->arena, sources.items[i], roster->list->item->name);
    return sources;
}

static bool has_every_field(const struct roster *roster, const xmlNode *item)
{
    for (size_t i = 0; i < roster->item_fields.count; i++) {
        const char *name = roster->item_fields.items[i];
        if (!xml_child(item, NULL, name) && !xmlHasProp(item, BAD_CAST name))
            return false;
    }
    return true;
}

static bool gain(struct roster *roster, struct changes history, struct words key_names)
{
    struct draft *draft = roster->draft;
    const struct change *change = &history.items[history.count - 1];
    uint64_t limit = roster->criteria.limit;
    bool invented;
    if (roster->partial || roster->criteria.sort.count || (limit && roster->list->count >= limit))
        return draft_give_up(draft, change, "adds to a list whose order or paging is the server's");
    bool is_new = has_type(history, TYPE_SET);
    bool may_invent = is_new && draft->read->policy.response == RESPONSE_RELATED;
    const xmlNode *item =
        reply_list_append(roster->list, sources_for(roster, history, key_names), &invented);
    /* What the writes leave out of a record that is not new, the server may have. */
    if (!item || (invented && !may_invent) || (!is_new && !has_every_field(roster, item)))
        return draft_give_up(draft, change, "adds an item that it does not describe in full");
    return draft_note(draft, OVERLAY_PATCHED);
}

/* Applying */

static bool apply_to_listed(struct roster *roster, const struct change *change,
                            struct words key_names, size_t index)
{
    struct draft *draft = roster->draft;
    if (change->type == TYPE_DELETE)
        return lose(roster, change, index);
    struct showing showing = criteria_test(roster->arena, &roster->criteria, change->fields);
    if (showing.fails)
        return lose(roster, change, index);
    if (showing.unclear || criteria_sort_by(&roster->criteria, change->fields))
        return draft_give_up(draft, change, "may move an item in the list, or out of it");
    bool has_values = change->fields.count > change->keys.count;
    if (roster->list->of_records)
        draft_patch(draft, change, roster->list->items[index].value, key_names);
    return has_values || !roster->list->of_records ||
           draft_give_up(draft, change, "does not say what it changes");
}

static bool apply_to_unlisted(struct roster *roster, const struct change *change,
                              struct words key_names)
{
    struct changes history = history_of(roster, change);
    struct showing showing =
        criteria_test(roster->arena, &roster->criteria, values_in(roster->arena, history));
    bool is_new = has_type(history, TYPE_SET), is_gone = !is_new && has_type(history, TYPE_DELETE);
    if (roster->criteria.later_page && !(is_new && showing.fails))
        return draft_give_up(roster->draft, change, "may change an earlier page of the list");
    if (showing.fails || is_gone || (!is_new && !showing.meets_any && !showing.unclear))
        return !roster->partial || !roster->totals.count || is_new ||
               draft_give_up(roster->draft, change, "may change the list's total");
    if (showing.unclear || showing.silent)
        return draft_give_up(roster->draft, change, "may or may not belong in the list");
    return gain(roster, history, key_names);
}

/* A new record with no key can be listed only if the list shows none. */
static bool can_add_unkeyed(const struct roster *roster, const struct change *change)
{
    for (size_t i = 0; i < roster->item_fields.count && !change->keys.count; i++)
        if (field_key_word(roster->arena, roster->item_fields.items[i],
                           change->write->subject.entity))
            return false;
    return roster->list->of_records;
}

static bool apply(struct roster *roster, const struct change *change)
{
    struct draft *draft = roster->draft;
    struct words key_names;
    size_t index;
    if (draft->keys.count && change->keys.count &&
        !keys_agree(roster->arena, change->keys, draft->keys))
        return true;
    if (!operation_type_writes(change->type))
        return draft_give_up(draft, change, "changes the list in an unknown way");
    if (locate(roster, change, &key_names, &index))
        return index == NOWHERE ? apply_to_unlisted(roster, change, key_names)
                                : apply_to_listed(roster, change, key_names, index);
    if (change->type == TYPE_SET &&
        (can_add_unkeyed(roster, change) ||
         criteria_test(roster->arena, &roster->criteria, change->fields).fails))
        return apply_to_unlisted(roster, change, (struct words){0});
    return draft_give_up(draft, change, "does not name its record by a key that the list shows");
}

static void update_totals(const struct roster *roster)
{
    const char *count = arena_printf(roster->arena, "%zu", roster->list->count);
    FIELDS_EACH (total, roster->totals)
        value_set_text(total->node, count);
}

bool overlay_list(struct draft *draft)
{
    bool asks_for_one = draft->keys.count && !keys_are_many(draft->keys);
    if (!draft->read->operation || !draft->reply.root || asks_for_one)
        return false;
    struct roster roster = {.draft = draft, .arena = draft->arena, .list = find_list(draft)};
    if (!roster.list)
        return false;
    survey(&roster);
    for (size_t i = 0; i < draft->changes.count && !draft->obstacle; i++)
        apply(&roster, &draft->changes.items[i]);
    if (!roster.partial)
        update_totals(&roster);
    return true;
}
