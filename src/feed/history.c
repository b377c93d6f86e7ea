/* Merging. The stored form is in history_codec.c. */
#include "feed/history.h"

#include "feed/match.h"
#include "feed/order.h"

/* Takes the item's share of the limits, if there is that much left. */
static bool take_room(struct history_limits *room, const struct feed_item *item)
{
    size_t size = history_item_size(item);
    if (room->count == 0 || size > room->bytes)
        return false;
    room->count--;
    room->bytes -= size;
    return true;
}

/* By the document alone, so that one which exceeds the limits always loses the same items. An
 * item with no date stays behind the one before it. */
static size_t *rank_items(struct arena *arena, const struct feed *feed)
{
    int64_t *times = arena_alloc(arena, feed->count * sizeof(int64_t));
    for (size_t i = 0; i < feed->count; i++)
        times[i] = feed->items[i].date ? feed->items[i].date : i ? times[i - 1] : INT64_MAX;
    return order_newest_first(arena, times, feed->count);
}

/* Appends the entries that are no longer in the feed, as far as there is room. */
static void add_departed(struct arena *arena, struct history *merged, const struct history *old,
                         const bool *present, int64_t now, struct history_limits room)
{
    struct history_entry *departed = arena_alloc(arena, old->count * sizeof *departed);
    int64_t *times = arena_alloc(arena, old->count * sizeof(int64_t));
    size_t count = 0;
    for (size_t i = 0; i < old->count; i++) {
        struct history_entry entry = old->entries[i];
        entry.left = entry.left ? entry.left : now;
        if (present[i] || now - entry.left > room.age)
            continue;
        /* As of when it left, so that the order does not change with the clock. */
        times[count] = order_time_of(&entry, entry.left);
        departed[count++] = entry;
    }
    const size_t *order = order_newest_first(arena, times, count);
    for (size_t i = 0; i < count && take_room(&room, &departed[order[i]].item); i++)
        merged->entries[merged->count++] = departed[order[i]];
}

struct feed_items history_merge(struct arena *arena, struct history *history,
                                const struct feed *feed, int64_t now, struct history_limits limits)
{
    struct arena scratch = {0};
    struct matches matches = match_items(&scratch, history, feed);
    const size_t *ranks = rank_items(&scratch, feed);
    bool *kept = arena_alloc(&scratch, feed->count * sizeof(bool));
    struct feed_items fresh = {arena_alloc(arena, feed->count * sizeof(void *)), 0};
    for (size_t rank = 0; rank < feed->count; rank++) {
        size_t i = ranks[rank];
        kept[i] = take_room(&limits, &feed->items[i]);
        if (kept[i] && !matches.earlier[i])
            fresh.items[fresh.count++] = &feed->items[i];
    }

    struct history merged = {.format = feed->format, .frame = feed->frame};
    merged.entries = arena_alloc(arena, (feed->count + history->count) * sizeof *merged.entries);
    for (size_t i = 0; i < feed->count; i++) {
        int64_t first_seen = matches.earlier[i] ? matches.earlier[i]->first_seen : now;
        if (kept[i])
            merged.entries[merged.count++] = (struct history_entry){feed->items[i], first_seen, 0};
    }
    add_departed(&scratch, &merged, history, matches.present, now, limits);
    *history = merged;
    arena_free(&scratch);
    return fresh;
}
