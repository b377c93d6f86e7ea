/* How soon entries are used again, learned from the traffic itself.
 *
 * Entries fall into groups by their past. For each group there is a life table: how many were used
 * again at each age, of those that reached it. From that comes an entry's worth: the hits that it
 * can be expected to earn for each tick that it takes up room. Ages are in ticks of the order's
 * clock.
 *
 * A zeroed struct is ready, but worths are known only after odds_fit(). One thread at a time. */
#ifndef EVICT_ODDS_H
#define EVICT_ODDS_H

#include <stdbool.h>
#include <stdint.h>

#define ODDS_FREQUENCIES 12
#define ODDS_GROUPS (2 * ODDS_FREQUENCIES)
#define ODDS_AGES 64

struct life_table {
    double reused[ODDS_AGES];
    double lost[ODDS_AGES];    /* forgotten at that age */
    double waiting[ODDS_AGES]; /* of that age now */
    /* These are worked out: */
    double reached[ODDS_AGES];
    double worth[ODDS_AGES];
    bool proven; /* its worths rest on more than a guess */
};

struct odds {
    struct life_table groups[ODDS_GROUPS];
};

/* 0, 1, 2, 3, 4, 6, 8, 12 and so on each start a band. */
static inline unsigned odds_band(uint64_t number)
{
    if (number < 2)
        return (unsigned)number;
    unsigned log = 63 - (unsigned)__builtin_clzll(number);
    unsigned band = 2 * log + (unsigned)((number >> (log - 1)) & 1);
    return band < ODDS_AGES ? band : ODDS_AGES - 1;
}

/* For an entry used at least once. `rested` says that a long pause preceded its last use. */
static inline uint8_t odds_group(unsigned uses, bool rested)
{
    unsigned frequency = odds_band(uses) - 1;
    return (uint8_t)((frequency < ODDS_FREQUENCIES ? frequency : ODDS_FREQUENCIES - 1) +
                     (rested ? ODDS_FREQUENCIES : 0));
}

/* Works out the worths. Then it clears `waiting`, and scales the rest by `keep`. */
void odds_fit(struct odds *odds, double keep);

#endif
