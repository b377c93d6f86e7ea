#include "evict/ghosts.h"

#include "base/mem.h"

#include <stdlib.h>
#include <string.h>

/* A hash chooses a row of this many slots, in which the latest is first. */
#define ROW 16

void ghosts_reset(struct ghosts *ghosts, size_t capacity)
{
    free(ghosts->slots);
    ghosts->capacity = (capacity + ROW - 1) / ROW * ROW;
    ghosts->slots = capacity ? xalloc(ghosts->capacity * sizeof *ghosts->slots) : NULL;
}

static struct ghost *row_of(const struct ghosts *ghosts, uint64_t hash)
{
    return ghosts->slots + (hash >> 16) % (ghosts->capacity / ROW) * ROW;
}

struct ghost ghosts_add(struct ghosts *ghosts, uint64_t hash, struct ghost ghost)
{
    if (!ghosts->capacity)
        return ghost;
    struct ghost *row = row_of(ghosts, hash), oldest = row[ROW - 1];
    memmove(row + 1, row, (ROW - 1) * sizeof *row);
    row[0] = ghost;
    row[0].tag = (uint16_t)hash;
    return oldest;
}

struct ghost ghosts_take(struct ghosts *ghosts, uint64_t hash)
{
    struct ghost *row = ghosts->capacity ? row_of(ghosts, hash) : NULL;
    for (size_t i = 0; row && i < ROW && row[i].uses; i++) {
        struct ghost found = row[i];
        if (found.tag != (uint16_t)hash)
            continue;
        memmove(row + i, row + i + 1, (ROW - 1 - i) * sizeof *row);
        row[ROW - 1] = (struct ghost){0};
        return found;
    }
    return (struct ghost){0};
}
