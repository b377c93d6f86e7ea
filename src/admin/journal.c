#include "admin/journal.h"

#include "base/clock.h"
#include "base/map.h"

#include <pthread.h>
#include <stdlib.h>

#define MINUTE_MS 60000
#define MOST_OPERATIONS 2000
#define LONGEST_TEXT 2000

const int64_t journal_bounds[] = {1, 5, 25, 100, 250, 1000, 2500, 10000};

/* The entry's numbers, and the rest of it packed. A slot's buffer is used again and again. */
struct slot {
    struct journal_entry numbers;
    struct buf rest;
};

struct journal {
    pthread_mutex_t lock;
    uint64_t count;
    struct slot slots[JOURNAL_LENGTH];
    struct journal_totals totals; /* its minutes are a ring here */
    struct map operations;        /* a hash of endpoint and name, to struct journal_operation */
    struct arena arena;           /* of those */
};

struct journal *journal_new(void)
{
    struct journal *journal = xalloc(sizeof *journal);
    pthread_mutex_init(&journal->lock, NULL);
    journal->totals.started = clock_wall();
    return journal;
}

void journal_free(struct journal *journal)
{
    if (!journal)
        return;
    for (size_t i = 0; i < JOURNAL_LENGTH; i++)
        buf_free(&journal->slots[i].rest);
    map_clear(&journal->operations, NULL);
    arena_free(&journal->arena);
    pthread_mutex_destroy(&journal->lock);
    free(journal);
}

/* Entries */

static void pack_message(struct buf *out, const struct journal_message *message)
{
    bool kept = message->has_body && message->body.len <= JOURNAL_BODY_LIMIT;
    pack_headers(out, &message->headers);
    pack_u64(out, kept);
    pack_str(out, kept ? message->body : str_of(""));
}

static struct journal_message unpack_message(struct unpacker *in)
{
    struct journal_message message = {.headers = unpack_headers(in)};
    message.has_body = unpack_u64(in);
    message.body = unpack_str(in);
    return message;
}

static void fill_slot(struct slot *slot, const struct journal_entry *entry)
{
    const char *texts[] = {entry->client, entry->method, entry->url, entry->operation, entry->note};
    slot->numbers = *entry;
    buf_clear(&slot->rest);
    for (size_t i = 0; i < COUNT(texts); i++)
        pack_str(&slot->rest, str_upto(str_of(texts[i]), LONGEST_TEXT));
    pack_message(&slot->rest, &entry->request);
    pack_message(&slot->rest, &entry->reply);
}

static struct journal_entry read_slot(struct arena *arena, const struct slot *slot)
{
    struct journal_entry entry = slot->numbers;
    struct unpacker in = {arena_copy(arena, buf_str(&slot->rest)), arena, false};
    const char **texts[] = {&entry.client, &entry.method, &entry.url, &entry.operation,
                            &entry.note};
    for (size_t i = 0; i < COUNT(texts); i++)
        *texts[i] = unpack_text(&in);
    entry.request = unpack_message(&in);
    entry.reply = unpack_message(&in);
    return entry;
}

size_t journal_entries(struct journal *journal, struct arena *arena, uint64_t first, uint64_t last,
                       struct journal_entry **entries)
{
    size_t count = 0;
    *entries = arena_alloc(arena, JOURNAL_LENGTH * sizeof **entries);
    pthread_mutex_lock(&journal->lock);
    uint64_t oldest = journal->count > JOURNAL_LENGTH ? journal->count - JOURNAL_LENGTH + 1 : 1;
    for (uint64_t at = first > oldest ? first : oldest; at <= last && at <= journal->count; at++)
        (*entries)[count++] = read_slot(arena, &journal->slots[at % JOURNAL_LENGTH]);
    pthread_mutex_unlock(&journal->lock);
    return count;
}

/* Counts */

/* Its place in the ring, cleared if another minute has it. */
static struct journal_minute *minute_at(struct journal_totals *totals, int64_t time)
{
    int64_t start = time - time % MINUTE_MS;
    struct journal_minute *minute = &totals->minutes[(uint64_t)time / MINUTE_MS % JOURNAL_MINUTES];
    if (minute->start != start)
        *minute = (struct journal_minute){.start = start};
    return minute;
}

static void count_entry(struct journal_totals *totals, const struct journal_entry *entry)
{
    struct journal_minute *minute = minute_at(totals, entry->time);
    size_t bucket = 0;
    while (bucket < COUNT(journal_bounds) && entry->duration > journal_bounds[bucket])
        bucket++;
    totals->durations[bucket]++;
    totals->duration_sum += (uint64_t)entry->duration;
    totals->answers[entry->source] += entry->status != 0;
    totals->abandoned += entry->status == 0;
    totals->queued += entry->queued != 0;
    totals->hits += entry->lookup == LOOKUP_HIT;
    totals->misses += entry->lookup == LOOKUP_MISS;
    minute->hits += entry->lookup == LOOKUP_HIT;
    minute->misses += entry->lookup == LOOKUP_MISS;
}

static struct journal_operation copy_operation(struct arena *arena, struct journal_operation source)
{
    source.endpoint = arena_text(arena, str_upto(str_of(source.endpoint), LONGEST_TEXT));
    source.name = arena_text(arena, str_upto(str_of(source.name), LONGEST_TEXT));
    return source;
}

static void count_operation(struct journal *journal, struct journal_operation call, bool hit)
{
    uint64_t key = hash64(hash64(0, str_of(call.endpoint)), str_of(call.name));
    struct journal_operation *known = map_get(&journal->operations, MAP_KEY(key));
    if (!known && journal->operations.count == MOST_OPERATIONS)
        return;
    if (!known) {
        known = ARENA_NEW(&journal->arena, struct journal_operation);
        *known = copy_operation(&journal->arena, call);
        map_put(&journal->operations, MAP_KEY(key), known);
    }
    call.endpoint = known->endpoint;
    call.name = known->name;
    call.calls = known->calls + 1;
    call.hits = known->hits + hit;
    *known = call;
}

void journal_add(struct journal *journal, const struct journal_entry *entry,
                 const struct journal_operation *operation)
{
    pthread_mutex_lock(&journal->lock);
    struct slot *slot = &journal->slots[++journal->count % JOURNAL_LENGTH];
    fill_slot(slot, entry);
    slot->numbers.number = journal->count;
    slot->numbers.time = clock_wall();
    count_entry(&journal->totals, &slot->numbers);
    if (operation)
        count_operation(journal, *operation, entry->lookup == LOOKUP_HIT);
    pthread_mutex_unlock(&journal->lock);
}

void journal_add_playback(struct journal *journal, enum queue_state state)
{
    pthread_mutex_lock(&journal->lock);
    journal->totals.playbacks[state]++;
    pthread_mutex_unlock(&journal->lock);
}

struct journal_totals journal_totals(struct journal *journal)
{
    pthread_mutex_lock(&journal->lock);
    struct journal_totals ring = journal->totals;
    pthread_mutex_unlock(&journal->lock);
    struct journal_totals totals = ring;
    int64_t time = clock_wall();
    for (size_t i = JOURNAL_MINUTES; i-- > 0; time -= MINUTE_MS)
        totals.minutes[i] = *minute_at(&ring, time);
    return totals;
}

size_t journal_operations(struct journal *journal, struct arena *arena,
                          struct journal_operation **operations)
{
    size_t count = 0;
    pthread_mutex_lock(&journal->lock);
    *operations = arena_alloc(arena, journal->operations.count * sizeof **operations);
    MAP_EACH (node, &journal->operations)
        (*operations)[count++] = copy_operation(arena, *(struct journal_operation *)node->value);
    pthread_mutex_unlock(&journal->lock);
    return count;
}
