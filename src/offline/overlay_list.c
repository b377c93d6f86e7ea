/* Waiting writes, laid over a reply that lists records. */
#include "offline/roster.h"

#include "wsdl/values.h"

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
        xml_add(keys, (struct qname){"", roster->list->item->name.name},
                roster_bare_value(roster, last));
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
    struct showing showing = criteria_test(roster->arena, &roster->criteria, change->fields);
    if (change->type == TYPE_DELETE) /* perhaps from another cart than this one */
        return showing.fails || lose(roster, change, index);
    if (showing.fails) {
        struct fields shown = fields_below(roster->arena, roster->list->items[index].value);
        return fields_find(roster->arena, shown, showing.fails)
                   ? lose(roster, change, index)
                   : draft_give_up(draft, change,
                                   "either moves an item or is about another list's");
    }
    if (showing.unclear || criteria_sort_by(&roster->criteria, change->fields))
        return draft_give_up(draft, change, "may move an item in the list, or out of it");
    if (!roster->list->of_records ||
        draft_patch(draft, change, roster->list->items[index].value, key_names))
        return true;
    if (!change_values(roster->arena, change).count && change->type == TYPE_REPLACE)
        return draft_give_up(draft, change, "does not say what it changes");
    return draft_note(draft, OVERLAY_UNSURE); /* the list may show only a summary */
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

static bool apply(struct roster *roster, struct change *change)
{
    struct draft *draft = roster->draft;
    struct words key_names;
    size_t index;
    if (draft->keys.count && change->keys.count &&
        !keys_agree(roster->arena, change->keys, draft->keys))
        return true;
    if (!operation_type_writes(change->type))
        return draft_give_up(draft, change, "changes the list in an unknown way");
    if (roster_locate(roster, change, &key_names, &index))
        return index == NOWHERE ? apply_to_unlisted(roster, change, key_names)
                                : apply_to_listed(roster, change, key_names, index);
    /* A new record needs a key only if the list shows them. */
    bool needs_no_key = roster->list->of_records && !roster_shows_keys(roster);
    if (change->type == TYPE_SET &&
        (needs_no_key || criteria_test(roster->arena, &roster->criteria, change->fields).fails))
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
    struct roster roster;
    if (!roster_open(draft, &roster))
        return false;
    for (size_t i = 0; i < draft->changes.count && !draft->obstacle; i++)
        apply(&roster, &draft->changes.items[i]);
    if (!roster.partial)
        update_totals(&roster);
    return true;
}
