/* Keeping the archive in step with the subscriptions in memory. */
#include "feed/feeds_internal.h"

#include "base/clock.h"
#include "base/log.h"
#include "feed/archive.h"

#include <stdlib.h>
#include <string.h>

#define HISTORY_BYTES ((size_t)32 << 20)

static void restore(void *arg, const struct subscription *subscription)
{
    struct feeds *feeds = arg;
    if (record_find(feeds, &subscription->key)) /* someone has copied a file */
        return;
    struct record *record = record_add(feeds, subscription);
    record->unsaved = false;
    record->saved_read = subscription->read;
}

struct feeds *feeds_open(const char *dir, const struct feed_settings *settings, struct error *err)
{
    struct feeds *feeds = xalloc(sizeof *feeds);
    feeds->dir = xstrdup(dir);
    feeds->settings = settings;
    pthread_mutex_init(&feeds->disk, NULL);
    pthread_mutex_init(&feeds->lock, NULL);
    pthread_cond_init(&feeds->polled, NULL);
    if (archive_load(dir, restore, feeds, err))
        return feeds;
    feeds_close(feeds);
    return NULL;
}

void feeds_close(struct feeds *feeds)
{
    struct error err;
    if (!feeds)
        return;
    MAP_EACH (node, &feeds->records) {
        struct record *record = node->value;
        record->unsaved |= record->subscription.read != record->saved_read;
    }
    feeds_save(feeds, &err);
    map_clear(&feeds->records, record_free);
    map_clear(&feeds->polls, free);
    pthread_cond_destroy(&feeds->polled);
    pthread_mutex_destroy(&feeds->lock);
    pthread_mutex_destroy(&feeds->disk);
    free(feeds->dir);
    free(feeds);
}

/* Subscriptions */

/* Whoever takes the disk does this first, so that a feed that is added again starts afresh. */
static void take_disk(struct feeds *feeds)
{
    pthread_mutex_lock(&feeds->disk);
    pthread_mutex_lock(&feeds->lock);
    struct map removed = feeds->removed;
    feeds->removed = (struct map){0};
    pthread_mutex_unlock(&feeds->lock);
    MAP_EACH (node, &removed) {
        struct digest key;
        memcpy(&key, node->key, sizeof key);
        archive_remove(feeds->dir, &key);
    }
    map_clear(&removed, NULL);
}

static size_t take_unsaved(struct feeds *feeds, struct arena *arena, struct subscription **unsaved)
{
    size_t count = 0;
    *unsaved = NULL;
    pthread_mutex_lock(&feeds->lock);
    MAP_EACH (node, &feeds->records) {
        struct record *record = node->value;
        if (!record->unsaved)
            continue;
        *unsaved = arena_extend(arena, *unsaved, count, sizeof **unsaved);
        (*unsaved)[count++] = subscription_copy(arena, &record->subscription);
        record->unsaved = false;
        record->saved_read = record->subscription.read;
    }
    pthread_mutex_unlock(&feeds->lock);
    return count;
}

static void put_back(struct feeds *feeds, const struct subscription *unsaved, size_t count)
{
    pthread_mutex_lock(&feeds->lock);
    for (size_t i = 0; i < count; i++) {
        struct record *record = record_find(feeds, &unsaved[i].key);
        if (record)
            record->unsaved = true;
    }
    pthread_mutex_unlock(&feeds->lock);
}

/* Needs the disk. */
static bool save_unsaved(struct feeds *feeds, struct error *err)
{
    struct arena arena = {0};
    struct subscription *unsaved;
    size_t count = take_unsaved(feeds, &arena, &unsaved), saved = 0;
    while (saved < count && archive_save(feeds->dir, &unsaved[saved], err))
        saved++;
    if (saved < count)
        put_back(feeds, unsaved + saved, count - saved);
    if (saved < count && !feeds->failing)
        log_line(LOG_ERROR, "subscriptions are not being saved: %s", err->text);
    feeds->failing = saved < count;
    arena_free(&arena);
    return !feeds->failing;
}

bool feeds_save(struct feeds *feeds, struct error *err)
{
    take_disk(feeds);
    bool ok = save_unsaved(feeds, err);
    pthread_mutex_unlock(&feeds->disk);
    return ok;
}

void feeds_maintain(struct feeds *feeds)
{
    struct error err;
    int64_t now = clock_wall();
    pthread_mutex_lock(&feeds->lock);
    MAP_EACH (node, &feeds->records) {
        struct record *record = node->value;
        int64_t resting = now - record->subscription.read - feeds->settings->idle;
        if (!record->subscription.pinned && resting > feeds->settings->history_age)
            record_remove(feeds, record);
    }
    pthread_mutex_unlock(&feeds->lock);
    feeds_save(feeds, &err);
}

/* Histories */

/* Takes in what the arrival says of the subscription. False if it is no part of that history. */
static bool admit(struct feeds *feeds, const struct digest *key, const struct arrival *arrival)
{
    pthread_mutex_lock(&feeds->lock);
    struct record *record = record_find(feeds, key);
    bool belongs = record && (!record->subscription.is_private ||
                              text_equal(record->subscription.client, arrival->client));
    if (belongs) {
        struct subscription changed = record->subscription;
        changed.is_private |= arrival->is_private;
        changed.local |= arrival->local;
        changed.client = changed.is_private ? arrival->client : changed.client;
        changed.title = *arrival->feed->title ? arrival->feed->title : changed.title;
        changed.ttl = arrival->feed->ttl;
        record_set(record, &changed);
    }
    pthread_mutex_unlock(&feeds->lock);
    return belongs;
}

static void count_items(struct feeds *feeds, const struct digest *key, size_t count)
{
    pthread_mutex_lock(&feeds->lock);
    struct record *record = record_find(feeds, key);
    if (record) {
        record->unsaved |= record->subscription.items != count;
        record->subscription.items = count;
    }
    pthread_mutex_unlock(&feeds->lock);
}

static bool merge(struct feeds *feeds, struct arena *arena, const struct digest *key,
                  const struct feed *feed, struct feed_items *added, struct error *err)
{
    const struct feed_settings *settings = feeds->settings;
    struct history_limits limits = {settings->history_count, settings->history_age, HISTORY_BYTES};
    struct history history;
    struct str before;
    if (!archive_read_history(feeds->dir, arena, key, &history, &before, err))
        return false;
    *added = history_merge(arena, &history, feed, clock_wall(), limits);
    struct str after = history_encode(arena, &history);
    count_items(feeds, key, history.count);
    /* The subscription goes first, since it says who may see the history. */
    return str_equal(before, after) ||
           (save_unsaved(feeds, err) && archive_write_history(feeds->dir, key, after, err));
}

struct feed_items feeds_take_in(struct feeds *feeds, struct arena *arena, const struct digest *key,
                                const struct arrival *arrival)
{
    struct feed_items added = {0};
    struct error err;
    take_disk(feeds);
    if (admit(feeds, key, arrival) && !merge(feeds, arena, key, arrival->feed, &added, &err)) {
        log_line(LOG_WARN, "a feed's history is not up to date: %s", err.text);
        added.count = 0;
    }
    pthread_mutex_unlock(&feeds->disk);
    return added;
}

bool feeds_history(struct feeds *feeds, struct arena *arena, const struct digest *key,
                   struct subscription *subscription, struct history *history, struct error *err)
{
    struct str bytes;
    *history = (struct history){0};
    take_disk(feeds);
    bool ok = !feeds_get(feeds, arena, key, subscription) ||
              archive_read_history(feeds->dir, arena, key, history, &bytes, err);
    pthread_mutex_unlock(&feeds->disk);
    return ok;
}
