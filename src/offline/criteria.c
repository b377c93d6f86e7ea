#include "offline/criteria.h"

#include "offline/author.h"
#include "soap/canonical.h"

#include <string.h>

/* These say who asks, or how to answer. They choose records only if records have such a field. */
static const char incidental[] = "lang language locale culture format version trace correlation "
                                 "request message timestamp user username login client app "
                                 "application api include with verbose detail details fields";
/* In an operation's name, these pick some records by their state. */
static const char conditions[] = "open closed active inactive pending available unavailable free "
                                 "completed finished overdue due unread unpaid paid expired recent "
                                 "latest top upcoming archived deleted cancelled approved";
/* These may bear on any field. */
static const char open_ended[] = "query q search keyword keywords term text filter where criteria "
                                 "pattern from to start end since until before after between";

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

/* Unless the entity itself is called so. */
static bool names_condition(struct arena *arena, const struct call *read)
{
    return read->policy.entity &&
           words_include(words_of_name(arena, read->subject.operation), conditions) &&
           !words_include(words_of_name(arena, read->policy.entity), conditions);
}

struct criteria criteria_of(struct arena *arena, const struct call *read, struct fields except)
{
    const struct selection *identifiers = &read->key.identifiers;
    struct fields fields = identifiers->count ? fields_selected(arena, *identifiers)
                                              : fields_below(arena, read->envelope.payload);
    struct criteria criteria = {
        .by_name = names_condition(arena, read),
        .finds = word_among(read->meaning.verb, "find query lookup"),
    };
    FIELDS_EACH (field, fields) {
        bool asks_for_all = !*field->value || word_among(field->value, "all any * %");
        if (!asks_for_all && !canonical_left_out(field->node) &&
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

static bool changes_state(struct fields values)
{
    FIELDS_EACH (field, values)
        if (word_among(field->value, "true false") ||
            str_has_any(str_of(field->name), "state status date"))
            return true;
    return false;
}

static void compare(const struct criteria *criteria, const struct criterion *criterion,
                    const char *value, struct showing *showing)
{
    bool met = words_have(criterion->values, value), near = false;
    for (size_t i = 0; i < criterion->values.count; i++) {
        const char *wanted = criterion->values.items[i];
        near |= str_is_nocase(str_of(value), wanted) ||
                (criteria->finds && !strpbrk(wanted, "0123456789") && strcasestr(value, wanted));
    }
    showing->meets_any |= met;
    if (!near && criterion->exact)
        showing->fails = criterion->name;
    showing->unclear |= !met && (near || !criterion->exact);
}

static void test_one(struct arena *arena, const struct criteria *criteria,
                     const struct criterion *criterion, struct fields values,
                     struct showing *showing)
{
    const struct field *field = fields_find(arena, values, criterion->name);
    struct words name = words_of_name(arena, criterion->name);
    bool leaves_some_out = word_among(words_at(name, 0), "include with") &&
                           word_among(criterion->values.items[0], "false 0");
    if (author_names_secret(arena, criterion->name))
        return;
    if (field)
        compare(criteria, criterion, field->value, showing);
    else if (leaves_some_out)
        showing->unclear |= bears_on(arena, name, values) ||
                            (words_include(name, conditions) && changes_state(values));
    else if (word_among(words_at(name, 0), incidental))
        return;
    else if (bears_on(arena, name, values))
        showing->unclear = true;
    else
        showing->silent = true;
}

struct showing criteria_test(struct arena *arena, const struct criteria *criteria,
                             struct fields values)
{
    struct showing showing = {
        .unclear = criteria->by_name && changes_state(values),
        .silent = criteria->by_name,
    };
    for (size_t i = 0; i < criteria->count; i++)
        test_one(arena, criteria, &criteria->items[i], values, &showing);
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
