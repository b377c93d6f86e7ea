/* What eviction knows of one entry. Its owner embeds it, sets the key, and leaves the rest to
 * order.h. It is for the order's thread. */
#ifndef EVICT_PLACE_H
#define EVICT_PLACE_H

#include "base/hash.h"
#include "base/list.h"

#include <string.h>

struct place {
    struct place *next; /* in its bucket of the table */
    struct digest key;
    struct list link; /* in its line's list, unless it has a slot */
    uint64_t used;    /* the order's clock at its last use */
    uint32_t slot;    /* in its line's heap, from 1; or 0 */
    uint8_t uses;     /* stops at the most that fits */
    uint8_t line;
};

/* A short name for a key, for tables in which a collision costs only a worse choice. */
static inline uint64_t key_id(const struct digest *key)
{
    uint64_t id;
    memcpy(&id, key->bytes, sizeof id);
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    id = __builtin_bswap64(id); /* these are saved */
#endif
    return id;
}

#endif
