/* The cache: responses by key, within limits of size, count and age.
 *
 * It is disposable, so trouble with it is logged and shows as a miss. Every function is safe from
 * any thread. Those marked "blocks" write to disk; keep them off event loops. What is returned
 * lives in the arena passed in. */
#ifndef CACHE_CACHE_H
#define CACHE_CACHE_H

#include "cache/entry.h"
#include "evict/policy.h"

struct cache_limits {
    uint64_t bytes;
    uint64_t entries; /* 0 for no limit */
    int64_t retain;   /* how long after storing it an entry is kept; 0 keeps nothing */
    enum eviction eviction;
};

struct cache;

/* Blocks. It forks, so call it before starting threads. */
struct cache *cache_open(const char *dir, struct cache_limits limits, struct error *err);
/* Blocks. Takes NULL. */
void cache_close(struct cache *cache);

/* Counts as a use. `tags` and `evict_last` are not filled in. */
bool cache_get(struct cache *cache, struct arena *arena, const struct digest *key,
               struct cache_entry *entry);
/* The same, without counting as a use. */
bool cache_peek(struct cache *cache, struct arena *arena, const struct digest *key,
                struct cache_entry *entry);

/* Whether an entry that was got earlier is still the one with its key. If so, counts as a use. */
bool cache_use(struct cache *cache, const struct cache_entry *entry);

/* When the entry was stored, by the wall clock. False if there is none. */
bool cache_stored_at(struct cache *cache, const struct digest *key, int64_t *stored);

/* Take a ticket before asking the origin, and show it to cache_put(). An answer that a write may
 * have outdated on its way here is then not stored. */
uint64_t cache_ticket(struct cache *cache);
/* Blocks. Returns whether the entry is now stored. */
bool cache_put(struct cache *cache, const struct cache_entry *entry, uint64_t ticket);

struct offer {
    const struct cache_entry *entry;
    uint64_t ticket;
    bool stored; /* the result */
};

/* Blocks. As cache_put() for each in turn, but they share commits. */
void cache_put_all(struct cache *cache, struct offer *offers, size_t count);

/* Blocks. Removes the entries that have any of the tags. */
void cache_invalidate(struct cache *cache, struct hashes tags);
/* Blocks. Returns how many of them were there. */
size_t cache_remove(struct cache *cache, const struct digest *keys, size_t count);

/* Blocks. Call every few seconds: it removes what is too old, saves recency and rules, and syncs.
 */
void cache_maintain(struct cache *cache);

/* It lives as long as the cache. NULL if the policy heeds no rules. */
struct rulebook *cache_rulebook(struct cache *cache);
void cache_advise(struct cache *cache, const struct advice *advice, size_t count);

/* Every key, the least recently used first, and those that are evicted last at the end. */
size_t cache_keys(struct cache *cache, struct arena *arena, struct digest **keys);
/* At most `most` keys, the last to be stored first. */
size_t cache_newest_keys(struct cache *cache, struct arena *arena, size_t most,
                         struct digest **keys);
/* The keys of the entries that have the tag. */
size_t cache_find_tagged(struct cache *cache, struct arena *arena, uint64_t tag,
                         struct digest **keys);

struct cache_totals {
    uint64_t entries, bytes;
};

struct cache_totals cache_totals(struct cache *cache);

#endif
