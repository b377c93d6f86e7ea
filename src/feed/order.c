#include "feed/order.h"

/* One byte of a key that grows as the time shrinks. */
static uint8_t digit_of(int64_t time, unsigned shift)
{
    return (uint8_t)(((uint64_t)INT64_MAX - (uint64_t)time) >> shift);
}

/* A radix sort, which unlike qsort() is stable. */
size_t *order_newest_first(struct arena *arena, const int64_t *times, size_t count)
{
    size_t *order = arena_alloc(arena, count * sizeof(size_t));
    size_t *sorted = arena_alloc(arena, count * sizeof(size_t));
    for (size_t i = 0; i < count; i++)
        order[i] = i;
    for (unsigned shift = 0; shift < 64; shift += 8) {
        size_t starts[257] = {0};
        for (size_t i = 0; i < count; i++)
            starts[digit_of(times[i], shift) + 1]++;
        for (size_t digit = 1; digit < COUNT(starts); digit++)
            starts[digit] += starts[digit - 1];
        for (size_t i = 0; i < count; i++)
            sorted[starts[digit_of(times[order[i]], shift)]++] = order[i];
        size_t *spare = order;
        order = sorted;
        sorted = spare;
    }
    return order;
}

int64_t order_time_of(const struct history_entry *entry, int64_t now)
{
    int64_t date = entry->item.date;
    return date && date <= now ? date : entry->first_seen;
}
