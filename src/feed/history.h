/* The items that a feed has had, merged by ID, and their stored form.
 *
 * A zeroed history is empty. It owns nothing: it points into the arenas given to the functions
 * that made it, and into the feeds merged into it. No I/O and no shared state. */
#ifndef FEED_HISTORY_H
#define FEED_HISTORY_H

#include "base/seal.h"
#include "feed/feed.h"

/* Items of the latest document are dropped only if they alone exceed `count` or `bytes`. Zero
 * means zero; for no limit give SIZE_MAX and INT64_MAX. */
struct history_limits {
    size_t count;
    int64_t age;  /* ms for which an item is kept after it leaves the feed */
    size_t bytes; /* of the items in their stored form */
};

struct history_entry {
    struct feed_item item;
    int64_t first_seen;
    int64_t left; /* when it was found gone from the feed; 0 while it is there */
};

struct history {
    enum feed_format format; /* these two are the latest document's */
    struct str frame;
    /* The latest document's items in its own order, then those that have left, newest first. */
    struct history_entry *entries;
    size_t count;
};

struct feed_items {
    const struct feed_item **items;
    size_t count;
};

/* Takes linear time. Returns the items of `feed` that the history did not have and now has, newest
 * first. Merging the same document again changes nothing, until an item expires. */
struct feed_items history_merge(struct arena *arena, struct history *history,
                                const struct feed *feed, int64_t now, struct history_limits limits);

/* Equal histories give equal bytes. */
struct str history_encode(struct arena *arena, const struct history *history);
/* Copies what it needs from `bytes`. On failure the history is empty. */
enum seal_status history_decode(struct arena *arena, struct str bytes, struct history *history);
/* What an item adds to the stored form. */
size_t history_item_size(const struct feed_item *item);

#endif
