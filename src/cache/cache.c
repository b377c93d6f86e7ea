#include "cache/cache_internal.h"

#include "base/clock.h"
#include "base/log.h"
#include "evict/rulebook.h"

#include <stdatomic.h>
#include <stdlib.h>

#define RECENCY_BATCH 10000

/* Says so once, not for each request, when the disk fills. */
bool cache_note_result(struct cache *cache, int code)
{
    if (code != 0 && !cache->failing)
        log_line(LOG_ERROR, "cannot write to the cache: %s", store_error(code));
    cache->failing = code != 0;
    cache->unsynced = true;
    return code == 0;
}

static bool too_old(const struct cache *cache, const struct resident *resident)
{
    return clock_wall() - resident->stored > cache->limits.retain;
}

static bool over_limit(const struct cache *cache, uint64_t bytes)
{
    return cache->residents.bytes > bytes ||
           (cache->limits.entries && residents_count(&cache->residents) > cache->limits.entries);
}

void cache_evict(struct cache *cache, uint64_t bytes, const struct digest *newcomer,
                 struct arena *arena, struct digests *evicted)
{
    pthread_mutex_lock(&cache->lock);
    for (struct resident *next; (next = residents_oldest(&cache->residents));) {
        if (!too_old(cache, next) && !over_limit(cache, bytes))
            break;
        if (!too_old(cache, next))
            next = residents_victim(&cache->residents, newcomer);
        digests_add(arena, evicted, &next->place.key);
        residents_remove(&cache->residents, &evicted->items[evicted->count - 1]);
    }
    pthread_mutex_unlock(&cache->lock);
}

/* With `writing` held. */
static void keep_to_limits(struct cache *cache)
{
    struct arena arena = {0};
    struct digests evicted = {0};
    cache_evict(cache, cache->limits.bytes, NULL, &arena, &evicted);
    if (evicted.count)
        cache_note_result(cache, store_remove(cache->store, evicted));
    arena_free(&arena);
}

/* With `writing` held. For entries that would now be wrong answers, and so must not come back with
 * a restart, even one after a power cut. One that is no resident may be on disk still. */
static size_t discard(struct cache *cache, struct digests keys)
{
    size_t found = 0;
    if (keys.count == 0)
        return 0;
    pthread_mutex_lock(&cache->lock);
    for (size_t i = 0; i < keys.count; i++)
        found += residents_remove(&cache->residents, &keys.items[i]);
    pthread_mutex_unlock(&cache->lock);
    int code = store_remove(cache->store, keys);
    if (!cache_note_result(cache, code ? code : store_sync(cache->store)))
        store_condemn(cache->store);
    return found;
}

static void restore(void *residents, const struct digest *key, struct usage usage)
{
    residents_restore(residents, key, usage);
}

struct cache *cache_open(const char *dir, struct cache_limits limits, struct error *err)
{
    struct store *store = store_open(dir, limits.bytes, err);
    if (!store)
        return NULL;
    struct cache *cache = xalloc(sizeof *cache);
    cache->store = store;
    cache->limits = limits;
    pthread_mutex_init(&cache->writing, NULL);
    pthread_mutex_init(&cache->lock, NULL);
    residents_init(&cache->residents, limits.eviction);
    store_each(store, restore, &cache->residents);
    residents_sort(&cache->residents);
    keep_to_limits(cache);
    if (limits.eviction != EVICTION_LRU)
        cache->rulebook = rulebook_open(dir, limits.eviction);
    return cache;
}

void cache_close(struct cache *cache)
{
    if (!cache)
        return;
    cache_maintain(cache);
    rulebook_close(cache->rulebook);
    store_close(cache->store);
    residents_clear(&cache->residents);
    pthread_mutex_destroy(&cache->writing);
    pthread_mutex_destroy(&cache->lock);
    free(cache);
}

/* A resident outlives a damaged store, but can then no longer be found by its tags. */
static uint32_t edition_of(const struct cache *cache, const struct resident *resident)
{
    return resident->edition + store_losses(cache->store);
}

static bool look_up(struct cache *cache, struct arena *arena, const struct digest *key,
                    struct cache_entry *entry, bool counts)
{
    pthread_mutex_lock(&cache->lock);
    struct resident *resident = residents_find(&cache->residents, key);
    bool exists = resident && !resident->unwritten && !too_old(cache, resident);
    if (exists && counts)
        residents_touch(&cache->residents, resident);
    uint32_t edition = exists ? edition_of(cache, resident) : 0;
    pthread_mutex_unlock(&cache->lock);

    struct str bytes;
    if (!exists || store_get(cache->store, arena, key, &bytes) != 0)
        return false;
    if (cache_entry_decode(arena, bytes, entry) && digest_equal(&entry->key, key)) {
        entry->edition = edition;
        return true;
    }
    log_line(LOG_WARN, "cache entry %.12s is damaged, and is not used", digest_hex(key).text);
    return false;
}

bool cache_get(struct cache *cache, struct arena *arena, const struct digest *key,
               struct cache_entry *entry)
{
    return look_up(cache, arena, key, entry, true);
}

bool cache_peek(struct cache *cache, struct arena *arena, const struct digest *key,
                struct cache_entry *entry)
{
    return look_up(cache, arena, key, entry, false);
}

bool cache_use(struct cache *cache, const struct cache_entry *entry)
{
    pthread_mutex_lock(&cache->lock);
    struct resident *resident = residents_find(&cache->residents, &entry->key);
    bool same = resident && edition_of(cache, resident) == entry->edition &&
                resident->stored == entry->stored && !too_old(cache, resident);
    if (same)
        residents_touch(&cache->residents, resident);
    pthread_mutex_unlock(&cache->lock);
    return same;
}

uint64_t cache_ticket(struct cache *cache)
{
    return atomic_load(&cache->ticket);
}

void cache_invalidate(struct cache *cache, struct hashes tags)
{
    struct arena arena = {0};
    struct digests keys = {0};
    pthread_mutex_lock(&cache->writing);
    uint64_t ticket = atomic_fetch_add(&cache->ticket, 1) + 1;
    for (size_t i = 0; i < tags.count; i++)
        cache->stamps[tags.items[i] % STAMP_COUNT] = ticket;
    if (store_find_tagged(cache->store, &arena, tags, &keys) != 0) { /* any may be outdated */
        keys.count = cache_keys(cache, &arena, &keys.items);
        store_condemn(cache->store);
    }
    discard(cache, keys);
    pthread_mutex_unlock(&cache->writing);
    arena_free(&arena);
}

size_t cache_find_tagged(struct cache *cache, struct arena *arena, uint64_t tag,
                         struct digest **keys)
{
    struct digests found = {0};
    store_find_tagged(cache->store, arena, (struct hashes){&tag, 1}, &found);
    *keys = found.items;
    return found.count;
}

size_t cache_remove(struct cache *cache, const struct digest *keys, size_t count)
{
    pthread_mutex_lock(&cache->writing);
    size_t found = discard(cache, (struct digests){(struct digest *)keys, count});
    pthread_mutex_unlock(&cache->writing);
    return found;
}

/* With `writing` held. Returns how many entries it saved. */
static size_t save_recency(struct cache *cache)
{
    struct arena arena = {0};
    struct digests keys = {0};
    struct usage *usages = NULL;
    pthread_mutex_lock(&cache->lock);
    LIST_EACH (link, &cache->residents.unsaved) {
        const struct resident *resident = CONTAINER(link, struct resident, unsaved);
        usages = arena_extend(&arena, usages, keys.count, sizeof *usages);
        usages[keys.count] = resident_usage(resident);
        digests_add(&arena, &keys, &resident->place.key);
        list_remove(link);
        if (keys.count == RECENCY_BATCH)
            break;
    }
    pthread_mutex_unlock(&cache->lock);
    if (keys.count)
        cache_note_result(cache, store_set_usage(cache->store, keys, usages));
    arena_free(&arena);
    return keys.count;
}

void cache_maintain(struct cache *cache)
{
    pthread_mutex_lock(&cache->writing);
    keep_to_limits(cache);
    for (size_t saved = RECENCY_BATCH,
                left = residents_count(&cache->residents) / RECENCY_BATCH + 1;
         saved == RECENCY_BATCH && left > 0; left--)
        saved = save_recency(cache);
    bool unsynced = cache->unsynced;
    cache->unsynced = false;
    pthread_mutex_unlock(&cache->writing);
    if (unsynced)
        store_sync(cache->store);
    if (cache->rulebook)
        rulebook_maintain(cache->rulebook);
}

bool cache_stored_at(struct cache *cache, const struct digest *key, int64_t *stored)
{
    pthread_mutex_lock(&cache->lock);
    const struct resident *resident = residents_find(&cache->residents, key);
    if (resident)
        *stored = resident->stored;
    pthread_mutex_unlock(&cache->lock);
    return resident != NULL;
}

struct rulebook *cache_rulebook(struct cache *cache)
{
    return cache->rulebook;
}

void cache_advise(struct cache *cache, const struct advice *advice, size_t count)
{
    for (size_t i = 0; i < count; i++) { /* one at a time, so that no hit waits long */
        pthread_mutex_lock(&cache->lock);
        order_advise(&cache->residents.order, &advice[i]);
        pthread_mutex_unlock(&cache->lock);
    }
}

struct listed {
    struct digest key;
    uint64_t rank;
};

static int compare_ranks(const void *a, const void *b)
{
    const struct listed *first = a, *second = b;
    return (first->rank > second->rank) - (first->rank < second->rank);
}

size_t cache_keys(struct cache *cache, struct arena *arena, struct digest **keys)
{
    size_t count = 0;
    pthread_mutex_lock(&cache->lock);
    struct listed *all = xresize(NULL, residents_count(&cache->residents) + 1, sizeof *all);
    LIST_EACH (link, &cache->residents.by_age) {
        const struct resident *resident = CONTAINER(link, struct resident, by_age);
        uint64_t rank = (uint64_t)resident->evict_last << 63 | resident->place.used;
        all[count++] = (struct listed){resident->place.key, rank};
    }
    pthread_mutex_unlock(&cache->lock);
    qsort(all, count, sizeof *all, compare_ranks);
    *keys = arena_alloc(arena, count * sizeof **keys);
    for (size_t i = 0; i < count; i++)
        (*keys)[i] = all[i].key;
    free(all);
    return count;
}

size_t cache_newest_keys(struct cache *cache, struct arena *arena, size_t most,
                         struct digest **keys)
{
    pthread_mutex_lock(&cache->lock);
    size_t count =
        most < residents_count(&cache->residents) ? most : residents_count(&cache->residents);
    *keys = arena_alloc(arena, count * sizeof **keys);
    struct list *link = cache->residents.by_age.prev;
    for (size_t i = 0; i < count; i++, link = link->prev)
        (*keys)[i] = CONTAINER(link, struct resident, by_age)->place.key;
    pthread_mutex_unlock(&cache->lock);
    return count;
}

struct cache_totals cache_totals(struct cache *cache)
{
    pthread_mutex_lock(&cache->lock);
    struct cache_totals totals = {residents_count(&cache->residents), cache->residents.bytes};
    pthread_mutex_unlock(&cache->lock);
    return totals;
}
