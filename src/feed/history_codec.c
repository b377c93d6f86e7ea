/* The stored form of a history, which is sealed. */
#include "feed/history.h"

#include <string.h>

#define MAGIC "sdfeeds\n"
#define FORMAT_VERSION 1
#define WORD ((size_t)8)

size_t history_item_size(const struct feed_item *item)
{
    size_t size = 9 * WORD + strlen(item->id) + strlen(item->title) + strlen(item->link);
    for (size_t i = 0; i < item->related.count; i++)
        size += WORD + strlen(item->related.items[i]);
    return size + item->xml.len;
}

static void pack_entry(struct buf *out, const struct history_entry *entry)
{
    const struct feed_item *item = &entry->item;
    pack_u64(out, (uint64_t)entry->first_seen);
    pack_u64(out, (uint64_t)entry->left);
    pack_u64(out, (uint64_t)item->date);
    pack_u64(out, item->format);
    pack_text(out, item->id);
    pack_text(out, item->title);
    pack_text(out, item->link);
    pack_u64(out, item->related.count);
    for (size_t i = 0; i < item->related.count; i++)
        pack_text(out, item->related.items[i]);
    pack_str(out, item->xml);
}

struct str history_encode(struct arena *arena, const struct history *history)
{
    struct buf out = {.limit = SIZE_MAX / 4}; /* the history's own limits bound it */
    seal_begin(&out, MAGIC, FORMAT_VERSION);
    pack_u64(&out, history->format);
    pack_str(&out, history->frame);
    pack_u64(&out, history->count);
    for (size_t i = 0; i < history->count; i++)
        pack_entry(&out, &history->entries[i]);
    return seal_end(arena, &out);
}

static uint64_t unpack_below(struct unpacker *in, uint64_t bound)
{
    uint64_t value = unpack_u64(in);
    in->failed = in->failed || value >= bound;
    return in->failed ? 0 : value;
}

static struct history_entry unpack_entry(struct unpacker *in)
{
    struct history_entry entry = {0};
    struct feed_item *item = &entry.item;
    entry.first_seen = (int64_t)unpack_below(in, INT64_MAX);
    entry.left = (int64_t)unpack_below(in, INT64_MAX);
    item->date = (int64_t)unpack_below(in, INT64_MAX);
    item->format = (enum feed_format)unpack_below(in, FEED_FORMAT_COUNT);
    item->id = unpack_text(in);
    item->title = unpack_text(in);
    item->link = unpack_text(in);
    for (uint64_t left = unpack_u64(in); left > 0 && !in->failed; left--)
        words_add(in->arena, &item->related, unpack_text(in));
    item->xml = arena_copy(in->arena, unpack_str(in));
    return entry;
}

enum seal_status history_decode(struct arena *arena, struct str bytes, struct history *history)
{
    *history = (struct history){0};
    struct unpacker in = {.arena = arena};
    enum seal_status status = seal_open(bytes, MAGIC, FORMAT_VERSION, &in);
    if (status != SEAL_OK)
        return status;

    struct history found = {.format = (enum feed_format)unpack_below(&in, FEED_FORMAT_COUNT)};
    found.frame = arena_copy(arena, unpack_str(&in));
    for (uint64_t left = unpack_u64(&in); left > 0 && !in.failed; left--) {
        found.entries = arena_extend(arena, found.entries, found.count, sizeof *found.entries);
        found.entries[found.count++] = unpack_entry(&in);
    }
    if (in.failed || in.rest.len)
        return SEAL_DAMAGED;
    *history = found;
    return SEAL_OK;
}
