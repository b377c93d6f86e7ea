/* The entries that exist, by key, by age and in their order of eviction. Private to the cache,
 * which holds a lock around every call. */
#ifndef CACHE_RESIDENTS_H
#define CACHE_RESIDENTS_H

#include "cache/store.h"
#include "evict/order.h"

struct resident {
    struct place place; /* first, so that freeing it frees the resident */
    int64_t stored;
    bool evict_last;
    bool unwritten;      /* what the store has under its key, if anything, is a removed entry */
    uint32_t edition;    /* changes before and after its entry does */
    struct list unsaved; /* linked while its last use is newer than on disk */
    struct list by_age;
    uint64_t size;
};

struct residents {
    struct order order;
    struct list by_age; /* the oldest first */
    struct list unsaved;
    uint64_t bytes;
};

void residents_init(struct residents *residents, enum eviction policy);
void residents_clear(struct residents *residents);

/* Adds an entry from disk, in any order. Call residents_sort() after the last. */
void residents_restore(struct residents *residents, const struct digest *key, struct usage usage);
void residents_sort(struct residents *residents);

/* Adds or replaces an entry, as the newest and most recently used. */
struct resident *residents_add(struct residents *residents, const struct digest *key,
                               struct usage usage);
struct resident *residents_find(const struct residents *residents, const struct digest *key);
void residents_touch(struct residents *residents, struct resident *resident);
/* Returns whether it was there. */
bool residents_remove(struct residents *residents, const struct digest *key);

/* NULL if there are no entries. `newcomer` is as for order_victim(). */
struct resident *residents_victim(struct residents *residents, const struct digest *newcomer);
struct resident *residents_oldest(const struct residents *residents);

size_t residents_count(const struct residents *residents);
struct usage resident_usage(const struct resident *resident);

#endif
