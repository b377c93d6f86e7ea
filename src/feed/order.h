/* Sorting by time. The result lives in the arena passed in. No shared state. */
#ifndef FEED_ORDER_H
#define FEED_ORDER_H

#include "feed/history.h"

/* The positions in `times`, the latest first and equals in their order. Linear time. */
size_t *order_newest_first(struct arena *arena, const int64_t *times, size_t count);

/* The entry's date; or its first sighting, if it has no date or one after `now`. */
int64_t order_time_of(const struct history_entry *entry, int64_t now);

#endif
