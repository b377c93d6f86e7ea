/* Adds entries to the cache, as many as it can with each commit. A commit rewrites the upper pages
 * of every table, which costs several times what one more entry does. */
#include "cache/cache_internal.h"

#define ENTRY_OVERHEAD 200
#define TAG_OVERHEAD 64
#define COMMIT_SIZE ((size_t)1 << 20) /* LMDB holds a copy of it all until then */
#define ATTEMPTS_WHEN_FULL 4

/* What one commit is to change. `writing` is held meanwhile, so no other thread adds or removes a
 * resident. */
struct intake {
    struct cache *cache;
    struct arena arena;
    struct row *rows;
    size_t count, size;
    struct digests leaving; /* no longer residents, but still in the store */
};

static bool is_overtaken(const struct cache *cache, const struct offer *offer)
{
    struct hashes tags = offer->entry->tags;
    for (size_t i = 0; i < tags.count; i++)
        if (cache->stamps[tags.items[i] % STAMP_COUNT] > offer->ticket)
            return true;
    return false;
}

/* For a key whose new entry cannot be stored. What was there has been superseded, even so. */
static void vacate(struct intake *intake, const struct digest *key)
{
    struct cache *cache = intake->cache;
    pthread_mutex_lock(&cache->lock);
    residents_remove(&cache->residents, key);
    pthread_mutex_unlock(&cache->lock);
    digests_add(&intake->arena, &intake->leaving, key);
}

static struct usage enrol(struct cache *cache, const struct digest *key, struct usage usage)
{
    pthread_mutex_lock(&cache->lock);
    bool is_new = !residents_find(&cache->residents, key);
    struct resident *resident = residents_add(&cache->residents, key, usage);
    resident->unwritten |= is_new;
    resident->edition = ++cache->edition;
    usage = resident_usage(resident);
    pthread_mutex_unlock(&cache->lock);
    return usage;
}

static bool take(struct intake *intake, const struct cache_entry *entry)
{
    struct cache *cache = intake->cache;
    struct str bytes = cache_entry_encode(&intake->arena, entry);
    struct usage usage = {
        .stored = entry->stored,
        .size = bytes.len + ENTRY_OVERHEAD + TAG_OVERHEAD * entry->tags.count,
        .evict_last = entry->evict_last,
    };
    intake->size += bytes.len;
    if (usage.size > cache->limits.bytes) {
        vacate(intake, &entry->key);
        return false;
    }
    intake->rows = arena_extend(&intake->arena, intake->rows, intake->count, sizeof(struct row));
    intake->rows[intake->count++] =
        (struct row){entry->key, bytes, enrol(cache, &entry->key, usage), entry->tags};
    cache_evict(cache, cache->limits.bytes, &entry->key, &intake->arena, &intake->leaving);
    return true;
}

/* Removes what is leaving from the store, and from the rows. */
static void clear_out(struct intake *intake)
{
    struct cache *cache = intake->cache;
    size_t kept = 0;
    for (size_t i = 0; i < intake->count; i++)
        if (residents_find(&cache->residents, &intake->rows[i].key))
            intake->rows[kept++] = intake->rows[i];
    intake->count = kept;
    if (intake->leaving.count)
        cache_note_result(cache, store_remove(cache->store, intake->leaving));
    intake->leaving = (struct digests){0};
}

static bool write_rows(struct intake *intake)
{
    struct cache *cache = intake->cache;
    for (int attempt = 1;; attempt++) {
        clear_out(intake);
        if (!intake->count)
            return true;
        int code = store_put(cache->store, intake->rows, intake->count);
        if (!store_is_full(code) || attempt == ATTEMPTS_WHEN_FULL)
            return cache_note_result(cache, code);
        /* The database can fill before the limit does, when its free pages are too scattered. */
        cache_evict(cache, cache->residents.bytes / 4 * 3, &intake->rows[intake->count - 1].key,
                    &intake->arena, &intake->leaving);
    }
}

static void publish(const struct intake *intake)
{
    struct cache *cache = intake->cache;
    pthread_mutex_lock(&cache->lock);
    for (size_t i = 0; i < intake->count; i++) {
        struct resident *resident = residents_find(&cache->residents, &intake->rows[i].key);
        resident->unwritten = false;
        resident->edition = ++cache->edition;
    }
    pthread_mutex_unlock(&cache->lock);
}

static void give_up(struct intake *intake)
{
    for (size_t i = 0; i < intake->count; i++)
        vacate(intake, &intake->rows[i].key);
    store_remove(intake->cache->store, intake->leaving);
}

/* Returns how many of the offers it has dealt with. */
static size_t put_some(struct cache *cache, struct offer *offers, size_t count)
{
    struct intake intake = {.cache = cache};
    size_t taken = 0;
    pthread_mutex_lock(&cache->writing);
    for (; taken < count && intake.size < COMMIT_SIZE; taken++)
        offers[taken].stored =
            !is_overtaken(cache, &offers[taken]) && take(&intake, offers[taken].entry);
    if (write_rows(&intake))
        publish(&intake);
    else
        give_up(&intake);
    for (size_t i = 0; i < taken; i++)
        offers[i].stored &= residents_find(&cache->residents, &offers[i].entry->key) != NULL;
    pthread_mutex_unlock(&cache->writing);
    arena_free(&intake.arena);
    return taken;
}

void cache_put_all(struct cache *cache, struct offer *offers, size_t count)
{
    for (size_t done = 0; done < count;)
        done += put_some(cache, offers + done, count - done);
}

bool cache_put(struct cache *cache, const struct cache_entry *entry, uint64_t ticket)
{
    struct offer offer = {.entry = entry, .ticket = ticket};
    cache_put_all(cache, &offer, 1);
    return offer.stored;
}
