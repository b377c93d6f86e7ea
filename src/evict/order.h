/* Which entries exist, and which is to leave first; docs/eviction.md describes the policies.
 *
 * A use takes constant time and allocates nothing. The order owns no place. One thread at a time.
 */
#ifndef EVICT_ORDER_H
#define EVICT_ORDER_H

#include "evict/ghosts.h"
#include "evict/line.h"
#include "evict/odds.h"
#include "evict/policy.h"
#include "evict/table.h"

/* The line of those that go after all others. The rest have one line, or one for each group. */
#define ORDER_LAST_LINE ODDS_GROUPS

struct order {
    struct table places;
    struct line lines[ORDER_LAST_LINE + 1];
    uint64_t clock; /* ticks with each use */

    /* For the predictive policy. Under the others, `odds` is NULL. */
    struct odds *odds;
    struct ghosts ghosts;
    uint64_t started; /* what happened to an entry before this was not seen */
    uint64_t fitted;  /* the clock when the odds were last worked out */
};

/* The same salt and the same calls give the same choices. */
void order_init(struct order *order, enum eviction policy, uint64_t salt);
/* Calls `release` on each place, unless it is NULL. */
void order_clear(struct order *order, void (*release)(void *));

/* Adds a place with the `used` and `uses` of an earlier run. The least recent must come first. */
void order_restore(struct order *order, struct place *place, bool evict_last);
/* Adds a place with a new key, as a use of it. */
void order_add(struct order *order, struct place *place, bool evict_last);
void order_use(struct order *order, struct place *place);
/* For an entry that is stored again: it becomes the most recent, but no more frequent. */
void order_renew(struct order *order, struct place *place, bool evict_last);
void order_remove(struct order *order, struct place *place);

/* Moves the entry with that key, if there is one. */
void order_advise(struct order *order, const struct advice *advice);

/* The place to remove from a full cache; NULL if there is none. `newcomer`, which may be NULL, is
 * chosen only if all the others are to go last. */
struct place *order_victim(struct order *order, const struct place *newcomer);

#endif
