/* What cache.c, which reads and removes entries, and intake.c, which adds them, share. */
#ifndef CACHE_CACHE_INTERNAL_H
#define CACHE_CACHE_INTERNAL_H

#include "cache/cache.h"
#include "cache/residents.h"

#include <pthread.h>

#define STAMP_COUNT 4096

struct cache {
    struct store *store;
    struct cache_limits limits;
    struct rulebook *rulebook; /* NULL if the policy heeds no rules */

    /* Held by whoever changes the store, and taken before `lock`. */
    pthread_mutex_t writing;
    /* The ticket at which a tag was last invalidated. Tags share stamps, which at worst keeps an
     * answer from being stored once. */
    uint64_t stamps[STAMP_COUNT];
    _Atomic uint64_t ticket;
    bool unsynced, failing;

    /* Never held across a disk wait. Only an entry that is among the residents exists for readers.
     */
    pthread_mutex_t lock;
    struct residents residents;
    uint32_t edition;
};

/* These need `writing` held. */

/* Whether a change to the store has gone well, given its code. */
bool cache_note_result(struct cache *cache, int code);
/* Takes from the residents what is too old, and then enough to fit in `bytes`, and adds their keys
 * to `evicted`, for the caller to remove from the store. `newcomer` is the key being stored, or
 * NULL. */
void cache_evict(struct cache *cache, uint64_t bytes, const struct digest *newcomer,
                 struct arena *arena, struct digests *evicted);

#endif
