/* How many reads may be refreshed ahead of their clients: a share of those that clients make, of
 * which only a few can be saved up. One thread at a time. */
#ifndef EVICT_BUDGET_H
#define EVICT_BUDGET_H

#include <stdbool.h>
#include <stdint.h>

#define BUDGET_MOST_SAVED 20

struct refresh_settings {
    uint64_t percent;  /* 0 for none */
    int64_t least_age; /* of a stored reply that is worth refreshing */
};

struct budget {
    uint64_t percent;
    uint64_t saved; /* in hundredths of a refresh */
};

/* For each read by a client. */
static inline void budget_earn(struct budget *budget)
{
    if (budget->saved + budget->percent <= BUDGET_MOST_SAVED * 100)
        budget->saved += budget->percent;
}

static inline void budget_refund(struct budget *budget)
{
    budget->saved += 100;
}

/* False if it does not run to one more refresh. */
static inline bool budget_spend(struct budget *budget)
{
    if (budget->saved < 100)
        return false;
    budget->saved -= 100;
    return true;
}

#endif
