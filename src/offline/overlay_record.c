/* Waiting writes, laid over a reply that shows one record. */
#include "offline/overlay_internal.h"

#include "wsdl/values.h"

enum bearing {
    BEARS_NOT,
    BEARS_PERHAPS,   /* unlikely, so the stored reply will do as stale */
    BEARS_ON_RECORD, /* it is to the record that the reply shows */
    BEARS_SOMEHOW,   /* likely, in a way that cannot be worked out */
};

/* The element of the reply that has fields for the change's keys, whatever their values. */
static xmlNode *find_keyed(const struct draft *draft, const struct change *change,
                           struct words *names)
{
    struct fields fields = fields_below(draft->arena, draft->reply.payload);
    const xmlNode *tried = NULL;
    FIELDS_EACH (field, fields) {
        xmlNode *record = field->node->parent;
        if (record != tried && field->node != draft->reply.payload &&
            change_key_names(draft->arena, change,
                             fields_names(draft->arena, fields_of(draft->arena, record)), names))
            return record;
        tried = record;
    }
    return NULL;
}

/* Which changes matter */

/* For a read that names no record, such as getProfile or getCustomerByEmail. */
static enum bearing bearing_by_criteria(const struct draft *draft, const struct change *change,
                                        struct showing showing)
{
    struct words names;
    const xmlNode *shown = find_keyed(draft, change, &names);
    bool is_shown = shown && change_is_to(change, names, shown);
    if (is_shown)
        return showing.fails || showing.unclear ? BEARS_SOMEHOW : BEARS_ON_RECORD;
    if (showing.fails && (shown || !change->keys.count || change->type == TYPE_SET))
        return BEARS_NOT;
    if (shown && change->type != TYPE_SET && showing.silent && !showing.unclear &&
        !showing.meets_any)
        return BEARS_NOT;
    bool meets_all = !showing.fails && !showing.unclear && !showing.silent;
    return meets_all && !change->keys.count ? BEARS_ON_RECORD : BEARS_SOMEHOW;
}

static enum bearing bearing_of(const struct draft *draft, const struct criteria *criteria,
                               const struct change *change)
{
    struct showing showing = criteria_test(draft->arena, criteria, change->fields);
    if (!draft->keys.count)
        return bearing_by_criteria(draft, change, showing);
    if (!change->keys.count) /* most likely a new record, whose key the server will choose */
        return change->type == TYPE_SET ? BEARS_PERHAPS : BEARS_SOMEHOW;
    if (!keys_agree(draft->arena, change->keys, draft->keys))
        return BEARS_NOT;
    /* As when the read asks for the price in one currency, and the write sets it in another. */
    return showing.fails || keys_are_many(draft->keys) ? BEARS_SOMEHOW : BEARS_ON_RECORD;
}

/* Deriving */

static struct fabrication derive_with(const struct draft *draft, const struct change *change,
                                      struct words key_names)
{
    struct qname name = {xml_ns(change->source), xml_name(change->source)};
    xmlNode *without_siblings = value_renamed(draft->arena, change->source, name)->children;
    struct envelope related[] = {
        {.payload = without_siblings},
        {.payload = change_keys_as(draft->arena, change, key_names)},
    };
    struct fabrication_input input = call_fabrication(draft->read);
    input.related = related;
    input.related_count = COUNT(related);
    return fabricate(&input);
}

/* The reply may call the key something else than the requests do. */
static struct words other_key_names(const struct draft *draft, const struct change *change)
{
    struct arena *arena = draft->arena;
    const struct call *read = draft->read;
    const char *word = field_key_word(arena, change->keys.items[0].name, read->subject.entity);
    struct words names = {0};
    words_add(arena, &names, word ? word : "id");
    words_add(arena, &names,
              arena_printf(arena, "%s%s",
                           read->policy.entity ? read->policy.entity : read->meaning.subject,
                           names.items[0]));
    return names;
}

static bool shows_key(const struct draft *draft, const struct change *change,
                      const struct fabrication *made)
{
    struct fields fields = fields_below(draft->arena, made->reply.payload);
    return words_have(fields_values(draft->arena, fields), change->keys.items[0].value);
}

static struct fabrication derive(const struct draft *draft, const struct change *change)
{
    struct fabrication made = derive_with(draft, change, fields_names(draft->arena, change->keys));
    if (change->keys.count != 1)
        return made;
    struct words others = other_key_names(draft, change);
    for (size_t i = 0; i < others.count && !shows_key(draft, change, &made); i++) {
        struct fabrication other = derive_with(draft, change, (struct words){&others.items[i], 1});
        made = shows_key(draft, change, &other) ? other : made;
    }
    return made;
}

/* If setPhone has one value and getPhone returns one, they are the same, whatever their names. */
static struct fabrication derive_lone_value(const struct draft *draft, const struct change *change)
{
    struct arena *arena = draft->arena;
    const struct call *read = draft->read;
    struct fabrication_input input = call_fabrication(read);
    struct fields results = fields_below(arena, fabricate(&input).reply.payload);
    struct fields asked = fields_below(arena, read->envelope.payload);
    struct fields all = change_values(arena, change), values = {0};
    FIELDS_EACH (field, all)
        if (!fields_find(arena, asked, field->name))
            fields_add(arena, &values, *field);
    if (results.count != 1 || values.count != 1 ||
        !text_equal(words_joined(arena, read->meaning.nouns),
                    words_joined(arena, change->write->meaning.nouns)))
        return (struct fabrication){0};
    struct change renamed = *change;
    renamed.source =
        value_renamed(arena, values.items[0].node, (struct qname){"", results.items[0].name});
    return derive_with(draft, &renamed, (struct words){0});
}

static bool replace_reply(struct draft *draft, const struct change *change, bool may_invent)
{
    const struct call *read = draft->read;
    if (!read->operation || read->operation->one_way || read->policy.response != RESPONSE_RELATED)
        return false;
    struct fabrication made = derive(draft, change);
    if (!made.derived)
        made = derive_lone_value(draft, change);
    if (!made.derived || (made.invented && !may_invent))
        return false;
    draft->reply = made.reply;
    draft->rebuilt = true;
    return true;
}

/* Applying */

static xmlNode *find_record(const struct draft *draft, const struct change *change,
                            struct words *settled)
{
    struct words names;
    xmlNode *record = find_keyed(draft, change, &names);
    if (record && change_is_to(change, names, record)) {
        for (size_t i = 0; i < names.count; i++)
            words_add(draft->arena, settled, names.items[i]);
        return record;
    }
    record = draft->reply.payload;
    while (xmlChildElementCount(record) == 1 && !value_is_leaf(xml_first(record)) &&
           !fields_of(draft->arena, record).count)
        record = xml_first(record);
    return record;
}

static bool patch_reply(struct draft *draft, const struct criteria *criteria,
                        const struct change *change)
{
    struct words settled = criteria_names(draft->arena, criteria);
    FIELDS_EACH (key, change->keys)
        words_add(draft->arena, &settled, key->name);
    xmlNode *record = find_record(draft, change, &settled);
    return draft_patch(draft, change, record, settled) > 0;
}

static bool apply(struct draft *draft, const struct criteria *criteria, const struct change *change)
{
    bool known = draft->reply.root != NULL;
    if (change->type == TYPE_DELETE) {
        draft->reply = (struct envelope){0};
        draft->deleted = true;
        return draft_note(draft, OVERLAY_DERIVED);
    }
    if (change->type == TYPE_SET) {
        draft->deleted = false;
        bool applied =
            (known && patch_reply(draft, criteria, change)) || replace_reply(draft, change, true);
        return applied ? draft_note(draft, OVERLAY_DERIVED)
                       : draft_give_up(draft, change, "sets nothing that the reply shows");
    }
    if (change->type != TYPE_REPLACE)
        return draft_give_up(draft, change, "changes the record in an unknown way");
    if (!known && !draft->deleted && draft->read->policy.generate_response &&
        replace_reply(draft, change, true))
        return draft_note(draft, OVERLAY_DERIVED);
    if (!known || patch_reply(draft, criteria, change))
        return true;
    /* A reply that is one bare value has no name to match, but its operation has. */
    bool is_bare = fields_below(draft->arena, draft->reply.payload).count == 1;
    return is_bare && replace_reply(draft, change, false)
               ? draft_note(draft, OVERLAY_PATCHED)
               : draft_give_up(draft, change, "changes no field that the reply shows");
}

void overlay_record(struct draft *draft)
{
    struct criteria criteria = criteria_of(draft->arena, draft->read, draft->keys);
    for (size_t i = 0; i < draft->changes.count; i++) {
        const struct change *change = &draft->changes.items[i];
        enum bearing bearing = bearing_of(draft, &criteria, change);
        /* Whatever happened to the record before, it is now gone. */
        if (bearing == BEARS_ON_RECORD && change->type == TYPE_DELETE) {
            draft->kind = OVERLAY_UNTOUCHED;
            draft->obstacle = NULL;
        }
        if (bearing == BEARS_PERHAPS)
            draft_note(draft, OVERLAY_UNSURE);
        else if (bearing == BEARS_SOMEHOW)
            draft_give_up(draft, change, "may change it");
        else if (bearing == BEARS_ON_RECORD && !draft->obstacle)
            apply(draft, &criteria, change);
    }
}
