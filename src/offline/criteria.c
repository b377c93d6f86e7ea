#include "offline/criteria.h"

#include "base/secret.h"
#include "soap/canonical.h"

#include <string.h>

/* These say who asks, or how to answer. They choose records only if records have such a field. */
static const char incidental[] = "lang language locale culture format version trace correlation "
                                 "request message timestamp user username login client app "
                                 "application api include with verbose detail details fields";
/* These may bear on any field. */
static const char open_ended[] = "query q search keyword keywords term text filter where criteria "
                                 "pattern from to start end since until before after between";

static bool is_left_out(const xmlNode *node)
{
    while (node && node->type != XML_DOCUMENT_NODE && !canonical_ignored(node))
        node = node->parent;
    return node && node->type != XML_DOCUMENT_NODE;
}

/* Returns whether the parameter is about paging or order. */
static bool note_paging(struct arena *arena, struct criteria *criteria, const struct field *field)
{
    const char *name = words_joined(arena, words_of_name(arena, field->name));
    uint64_t number = 0;
    bool numeric = str_to_u64(str_of(field->value), &number);
    if (word_among(name, "limit max top take first count size pagesize perpage maxresults maxcount "
                         "maxitems maxrows maxrecords maxentries maxnumresults rows")) {
        criteria->limit = number;
    } else if (numeric && word_among(name, "offset skip start startindex startat firstresult")) {
        criteria->later_page |= number > 0;
    } else if (word_among(name, "page pagenumber pageno pageindex pagenum")) {
        criteria->later_page |= number > (str_ends_nocase(str_of(name), "index") ? 0 : 1);
    } else if (str_has_any(str_of(name), "cursor nexttoken pagetoken continuation marker")) {
        criteria->later_page = true;
    } else if (str_has_any(str_of(name), "sort orderby ascending descending")) {
        words_add(arena, &criteria->sort, field->value);
    } else {
        return false;
    }
    return true;
}

static void add_criterion(struct arena *arena, struct criteria *criteria, const struct field *field,
                          bool exact)
{
    size_t at = 0;
    while (at < criteria->count && !names_alike(criteria->items[at].name, field->name))
        at++;
    if (at == criteria->count) {
        criteria->items = arena_extend(arena, criteria->items, at, sizeof *criteria->items);
        criteria->items[criteria->count++] = (struct criterion){field->name, {0}, exact};
    }
    struct criterion *criterion = &criteria->items[at];
    words_add(arena, &criterion->values, field->value);
    criterion->exact &= !strpbrk(field->value, "*%");
}

struct criteria criteria_of(struct arena *arena, const struct call *read, struct fields except)
{
    const struct selection *identifiers = &read->key.identifiers;
    struct fields fields = identifiers->count ? fields_selected(arena, *identifiers)
                                              : fields_below(arena, read->envelope.payload);
    struct criteria criteria = {0};
    FIELDS_EACH (field, fields) {
        bool asks_for_all = !*field->value || word_among(field->value, "all any * %");
        if (!asks_for_all && !is_left_out(field->node) &&
            !fields_find(arena, except, field->name) && !note_paging(arena, &criteria, field))
            add_criterion(arena, &criteria, field, !text_equal(read->meaning.verb, "search"));
    }
    return criteria;
}

void criteria_observe(struct arena *arena, struct criteria *criteria, struct fields record)
{
    for (size_t i = 0; i < criteria->count; i++) {
        const struct field *field = fields_find(arena, record, criteria->items[i].name);
        if (field && !words_have(criteria->items[i].values, field->value))
            criteria->items[i].exact = false;
    }
}

/* Such as minPrice, on a price. */
static bool bears_on(struct arena *arena, struct words name, struct fields values)
{
    FIELDS_EACH (field, values) {
        const char *noun = words_last(words_of_name(arena, field->name));
        if (words_have(name, noun) && !word_among(noun, "id key"))
            return true;
    }
    return words_include(name, open_ended);
}

static void compare(const struct criterion *criterion, const char *value, struct showing *showing)
{
    bool met = words_have(criterion->values, value), near = false;
    for (size_t i = 0; i < criterion->values.count; i++)
        near |= str_is_nocase(str_of(value), criterion->values.items[i]);
    showing->meets_any |= met;
    showing->fails |= !near && criterion->exact;
    showing->unclear |= !met && (near || !criterion->exact);
}

struct showing criteria_test(struct arena *arena, const struct criteria *criteria,
                             struct fields values)
{
    struct showing showing = {0};
    for (size_t i = 0; i < criteria->count; i++) {
        const struct criterion *criterion = &criteria->items[i];
        const struct field *field = fields_find(arena, values, criterion->name);
        struct words name = words_of_name(arena, criterion->name);
        if (!field && word_among(words_at(name, 0), incidental))
            continue;
        if (secret_name(str_of(criterion->name)) && !words_have(name, "key"))
            continue;
        if (field)
            compare(criterion, field->value, &showing);
        else if (bears_on(arena, name, values))
            showing.unclear = true;
        else
            showing.silent = true;
    }
    return showing;
}

bool criteria_sort_by(const struct criteria *criteria, struct fields values)
{
    for (size_t i = 0; i < criteria->sort.count; i++)
        FIELDS_EACH (field, values)
            if (str_has_any(str_of(criteria->sort.items[i]), field->name))
                return true;
    return false;
}

struct words criteria_names(struct arena *arena, const struct criteria *criteria)
{
    struct words names = {0};
    for (size_t i = 0; i < criteria->count; i++)
        words_add(arena, &names, criteria->items[i].name);
    return names;
}
