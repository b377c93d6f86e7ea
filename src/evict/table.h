/* Places by key. Unlike a map it allocates nothing for each, and a look-up reads no memory but the
 * bucket and the place, which matters with a million of them.
 *
 * A zeroed table is ready. It owns no place. One thread at a time. */
#ifndef EVICT_TABLE_H
#define EVICT_TABLE_H

#include "evict/place.h"

struct table {
    struct place **buckets;
    size_t bucket_count, count;
    uint64_t salt; /* keeps a peer from preparing keys that collide; set it while empty */
};

uint64_t table_hash(const struct table *table, const struct digest *key);

struct place *table_find(const struct table *table, const struct digest *key);
/* Its key must be absent. */
void table_add(struct table *table, struct place *place);
void table_remove(struct table *table, struct place *place);

/* Starts from NULL, and ends with it. Any first few are a fair sample. */
struct place *table_after(const struct table *table, const struct place *place);
/* Calls `release` on each place, unless it is NULL. */
void table_clear(struct table *table, void (*release)(void *));

#endif
