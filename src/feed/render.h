/* A history as a feed. The result lives in the arena passed in. No I/O and no shared state. */
#ifndef FEED_RENDER_H
#define FEED_RENDER_H

#include "feed/history.h"

struct rendered_feed {
    const char *content_type; /* with its charset */
    struct str body;
};

/* Well-formed UTF-8 in the format of the latest document, in the history's order. It holds the
 * newest `count` items (SIZE_MAX: all) that are at most `max_age` ms old (negative: any). An item
 * with no date, or one in the future, is as old as its first sighting. */
struct rendered_feed history_render(struct arena *arena, const struct history *history,
                                    size_t count, int64_t max_age, int64_t now);

#endif
