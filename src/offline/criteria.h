/* What a read's parameters ask of a record, judged by their names, and whether a write meets that.
 * Results live in the arena passed in. No shared state. */
#ifndef OFFLINE_CRITERIA_H
#define OFFLINE_CRITERIA_H

#include "offline/call.h"

struct criterion {
    const char *name;
    struct words values; /* any of which will do */
    bool exact;          /* as far as is known, it asks for a field of its name to be equal */
};

struct criteria {
    struct criterion *items;
    size_t count;
    bool by_name;      /* the operation's name is one too, as in listOpenTasks */
    bool finds;        /* a part of a text may be enough */
    uint64_t limit;    /* the most items that the reply may have; or 0 */
    bool later_page;   /* it starts after the first item */
    struct words sort; /* what it says of the order */
};

/* Leaves out the parameters named in `except`. */
struct criteria criteria_of(struct arena *arena, const struct call *read, struct fields except);
/* Learns from a record that the server gave for these criteria: one that it seems to fail does not
 * mean what its name suggests. */
void criteria_observe(struct arena *arena, struct criteria *criteria, struct fields record);

struct showing {
    const char *fails; /* the name of a criterion that they fail; or NULL */
    bool unclear;      /* the values bear on some criterion, but in an unknown way */
    bool meets_any;    /* some criterion is met */
    bool silent;       /* they say nothing of some criterion */
};

/* How a record with these values would fare. */
struct showing criteria_test(struct arena *arena, const struct criteria *criteria,
                             struct fields values);
/* Whether the order may depend on one of the values. */
bool criteria_sort_by(const struct criteria *criteria, struct fields values);
struct words criteria_names(struct arena *arena, const struct criteria *criteria);

#endif
