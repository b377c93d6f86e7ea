/* A merchant's message, from JSON to changes that are known to be valid. No shared state. */
#ifndef HUB_UPDATE_H
#define HUB_UPDATE_H

#include "base/arena.h"
#include "hub/schema.h"

#define MOST_CHANGES 10000
#define LARGEST_UPDATE ((size_t)4 << 20)

struct edit {
    enum table table;
    bool deletes;
    unsigned columns; /* a bit for each value of `row` that is given; its key always is */
    struct row row;
};

struct update {
    uint64_t seq;
    bool snapshot, more;
    const char *run; /* or NULL */
    struct edit *edits;
    size_t count;
};

/* Returns 200, or else the status to refuse it with. The update lives in `arena`, and borrows
 * `sender`. */
unsigned update_parse(struct arena *arena, const char *sender, struct str body,
                      struct update *update, struct error *err);

#endif
