/* Stored records. Chance never finds a checksum, so the input is the fields, and they are sealed
 * here. Its first line names the kind of record, and each other is a field: a number, or a string
 * after '"', or else bytes as they stand. */
#include "tests/fuzz/fuzz.h"

#include "cache/entry.h"
#include "evict/miner.h"
#include "feed/render.h"
#include "feed/subscription.h"
#include "offline/id_file.h"
#include "offline/write.h"
#include "queue/item_file.h"

static struct str pack_lines(struct arena *arena, struct str lines)
{
    struct buf out = {0};
    while (lines.len) {
        struct str line = str_cut(&lines, "\n");
        uint64_t number;
        if (str_to_u64(line, &number))
            pack_u64(&out, number);
        else if (str_starts(line, "\""))
            pack_str(&out, str_from(line, 1));
        else
            buf_add_str(&out, line);
    }
    return arena_adopt(arena, &out);
}

static struct str sealed(struct arena *arena, const char *magic, struct str lines)
{
    struct buf out = {0};
    buf_add_text(&out, magic);
    buf_add_str(&out, pack_lines(arena, lines));
    return seal_end(arena, &out);
}

static void fuzz_entry(struct arena *arena, struct str lines)
{
    struct cache_entry entry, again;
    if (!cache_entry_decode(arena, sealed(arena, "", lines), &entry))
        return;
    struct str stored = cache_entry_encode(arena, &entry);
    CHECK(cache_entry_decode(arena, stored, &again));
    CHECK_SAME(cache_entry_encode(arena, &again), stored);
    cache_entry_suits(&entry, &(struct headers){0});
    cache_entry_present(arena, &entry, &(struct headers){0}, &again.response);
}

static void fuzz_write(struct arena *arena, struct str lines)
{
    struct write write, again;
    if (!write_decode(arena, pack_lines(arena, lines), &write, NULL))
        return;
    struct str stored = write_encode(arena, &write);
    CHECK(write_decode(arena, stored, &again, NULL));
    CHECK_SAME(write_encode(arena, &again), stored);
}

/* An empty line ends a section. */
static void fuzz_item(struct arena *arena, struct str lines)
{
    struct buf out = {0};
    buf_add_text(&out, "soapdish-queue\n");
    for (size_t end; lines.len; lines = str_from(lines, end + 2)) {
        end = str_find(lines, "\n\n");
        struct str section = pack_lines(arena, str_upto(lines, end));
        pack_str(&out, section);
        pack_u64(&out, hash64(0, section));
    }
    struct queue_item item = {.id = 1, .lane = 2}, again = item;
    if (item_file_decode(arena, arena_adopt(arena, &out), &item) != ITEM_SOUND)
        return;
    struct str stored = item_file_encode(arena, &item);
    CHECK(stored.len == item_file_size(&item));
    CHECK(item_file_decode(arena, stored, &again) == ITEM_SOUND);
    CHECK_SAME(item_file_encode(arena, &again), stored);
    CHECK(item_file_decode(arena, str_upto(stored, stored.len - 1), &again) == ITEM_BAD_PAYLOAD);
    write_decode_reply(arena, item.result, &(struct response){0});
}

static void fuzz_id(struct arena *arena, struct str lines)
{
    struct issued_id id, again;
    if (id_file_decode(arena, sealed(arena, "", lines), &id) != SEAL_OK)
        return;
    struct str stored = id_file_encode(arena, &id);
    CHECK(id_file_decode(arena, stored, &again) == SEAL_OK);
    CHECK_SAME(id_file_encode(arena, &again), stored);
}

static void fuzz_subscription(struct arena *arena, struct str lines)
{
    struct subscription first = {0}, again = {0};
    if (subscription_decode(arena, sealed(arena, "soapfsub", lines), &first) != SEAL_OK)
        return;
    struct str stored = subscription_encode(arena, &first);
    CHECK(subscription_decode(arena, stored, &again) == SEAL_OK);
    CHECK_SAME(subscription_encode(arena, &again), stored);
}

static void fuzz_history(struct arena *arena, struct str lines)
{
    struct history history, again;
    if (history_decode(arena, sealed(arena, "sdfeeds\n", lines), &history) != SEAL_OK)
        return;
    struct str stored = history_encode(arena, &history);
    CHECK(history_decode(arena, stored, &again) == SEAL_OK);
    CHECK_SAME(history_encode(arena, &again), stored);
    history_render(arena, &history, SIZE_MAX, 1000, NOW);
}

static void fuzz_rules(struct arena *arena, struct str lines)
{
    struct miner *miner = miner_new(), *again = miner_new();
    if (miner_load(miner, sealed(arena, "soapdish rules\n", lines)) == SEAL_OK) {
        struct str stored = miner_save(miner, arena);
        CHECK(miner_load(again, stored) == SEAL_OK);
        CHECK_SAME(miner_save(again, arena), stored);
        json_decref(miner_report(miner));
    }
    miner_free(miner);
    miner_free(again);
}

void fuzz(struct arena *arena, struct str input)
{
    static const struct {
        const char *name;
        void (*run)(struct arena *, struct str);
    } kinds[] = {
        {"entry", fuzz_entry},     {"write", fuzz_write}, {"subscription", fuzz_subscription},
        {"history", fuzz_history}, {"item", fuzz_item},   {"rules", fuzz_rules},
        {"id", fuzz_id},
    };
    struct str name = str_cut(&input, "\n");
    for (size_t i = 0; i < COUNT(kinds); i++)
        if (str_is(name, kinds[i].name))
            kinds[i].run(arena, input);
}
