/* The eviction policies, and what association rules tell them. No shared state. */
#ifndef EVICT_POLICY_H
#define EVICT_POLICY_H

#include "base/hash.h"

enum eviction {
    EVICTION_LRU,
    EVICTION_FA_LRU,
    EVICTION_PREDICTIVE,
};

/* In the order of the enumeration. */
#define EVICTION_NAMES "lru|fa-lru|predictive"

static inline struct str eviction_name(enum eviction policy)
{
    struct str rest = str_of(EVICTION_NAMES);
    for (unsigned skipped = 0; skipped < policy; skipped++)
        str_cut(&rest, "|");
    return str_cut(&rest, "|");
}

/* A rule's word on one entry. */
struct advice {
    struct digest key;
    double confidence; /* that it comes next; or, negated, that it does not */
};

#endif
