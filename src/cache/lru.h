/* Which entries exist, and which goes first: the least recently used, with those marked
 * evict_last after all others. Private to the cache, which holds a lock around every call. */
#ifndef CACHE_LRU_H
#define CACHE_LRU_H

#include "base/list.h"
#include "base/map.h"
#include "cache/store.h"

struct resident {
    struct digest key;
    struct usage usage;
    bool unwritten; /* what the store has under its key, if anything, is a removed entry */
    struct list by_use, by_age;
    struct list unsaved; /* linked while `usage.used` is newer than on disk */
};

struct lru {
    struct map residents;
    struct list by_use[2]; /* by evict_last; the least recent first */
    struct list by_age;    /* the oldest first */
    struct list unsaved;
    uint64_t bytes, last_use;
};

void lru_init(struct lru *lru);
void lru_clear(struct lru *lru);

/* Adds an entry from disk, in any order. Call lru_sort() after the last. */
void lru_restore(struct lru *lru, const struct digest *key, struct usage usage);
void lru_sort(struct lru *lru);

/* Adds or replaces an entry, as the newest and most recently used. */
struct resident *lru_add(struct lru *lru, const struct digest *key, struct usage usage);
struct resident *lru_find(const struct lru *lru, const struct digest *key);
void lru_touch(struct lru *lru, struct resident *resident);
/* Returns whether it was there. */
bool lru_remove(struct lru *lru, const struct digest *key);

/* NULL if there are no entries. */
struct resident *lru_victim(const struct lru *lru);
struct resident *lru_oldest(const struct lru *lru);

#endif
