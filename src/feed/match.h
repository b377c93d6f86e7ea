/* Which items of a document a history has already. The result lives in the arena passed in. No
 * shared state. */
#ifndef FEED_MATCH_H
#define FEED_MATCH_H

#include "feed/history.h"

struct matches {
    const struct history_entry **earlier; /* for each item of the feed: its entry, or NULL */
    bool *present;                        /* for each entry: whether it has an item */
};

/* Pairs each item with at most one entry, which has the same ID. Linear time. */
struct matches match_items(struct arena *arena, const struct history *history,
                           const struct feed *feed);

#endif
