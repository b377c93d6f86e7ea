/* What is remembered of entries that have left the cache: eight bytes each, for the latest few.
 * Now and then one is taken for another.
 *
 * A zeroed set has no room. One thread at a time. */
#ifndef EVICT_GHOSTS_H
#define EVICT_GHOSTS_H

#include <stddef.h>
#include <stdint.h>

struct ghost {
    uint32_t used; /* the low half of the clock */
    uint16_t tag;
    uint8_t uses; /* 0 if the slot is empty */
    uint8_t group;
};

struct ghosts {
    struct ghost *slots;
    size_t capacity;
};

/* Forgets them all, and makes room for about so many. */
void ghosts_reset(struct ghosts *ghosts, size_t capacity);

/* Returns the ghost that made way for it, which has no uses if none did. */
struct ghost ghosts_add(struct ghosts *ghosts, uint64_t hash, struct ghost ghost);
/* Removes one and returns it. It has no uses if it was not there. */
struct ghost ghosts_take(struct ghosts *ghosts, uint64_t hash);

#endif
