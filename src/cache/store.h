/* The cache's LMDB database; docs/cache.md describes its tables. Private to the cache.
 *
 * Reads are safe from any thread. Changes must come from one thread at a time, and are not synced
 * until store_sync(). Functions that return int give 0 or an LMDB error code. */
#ifndef CACHE_STORE_H
#define CACHE_STORE_H

#include "base/error.h"
#include "base/hash.h"

/* What eviction needs to know of an entry; kept apart, so that starting up reads no bodies. */
struct usage {
    int64_t stored; /* wall clock */
    uint64_t used;  /* rises with each use */
    uint64_t size;
    uint8_t uses;
    bool evict_last;
};

struct digests {
    struct digest *items;
    size_t count;
};

void digests_add(struct arena *arena, struct digests *digests, const struct digest *digest);

/* All that is kept of an entry. */
struct row {
    struct digest key;
    struct str bytes;
    struct usage usage;
    struct hashes tags;
};

struct store;

/* Checks the database in a child process, so call it before starting threads. A damaged one is
 * set aside and replaced, also later on. If the directory is of no use, a nameless database stands
 * in. One from a newer version is an error. */
struct store *store_open(const char *dir, uint64_t capacity, struct error *err);
void store_close(struct store *store);
int store_sync(struct store *store);
/* It rises whenever all entries are lost to damage. */
uint32_t store_losses(struct store *store);
/* Sees to it that the next store_open() starts empty. */
void store_condemn(struct store *store);

/* Copies the entry's bytes to `arena`. It is an error if there is none. */
int store_get(struct store *store, struct arena *arena, const struct digest *key,
              struct str *bytes);
int store_find_tagged(struct store *store, struct arena *arena, struct hashes tags,
                      struct digests *keys);
int store_each(struct store *store, void (*visit)(void *, const struct digest *, struct usage),
               void *arg);

/* All or none. */
int store_put(struct store *store, const struct row *rows, size_t count);
int store_remove(struct store *store, struct digests keys);
/* `usages` runs parallel to `keys`. */
int store_set_usage(struct store *store, struct digests keys, const struct usage *usages);

bool store_is_full(int code);
const char *store_error(int code);

#endif
