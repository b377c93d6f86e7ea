/* The subscriptions in memory. */
#include "feed/feeds_internal.h"

#include "base/clock.h"

#include <stdlib.h>
#include <string.h>

/* A read is not worth a write to disk each time. */
#define READ_SLACK_MS 600000

struct record *record_find(struct feeds *feeds, const struct digest *key)
{
    return map_get(&feeds->records, MAP_KEY(*key));
}

void record_set(struct record *record, const struct subscription *changed)
{
    struct arena arena = {0};
    record->subscription = subscription_copy(&arena, changed);
    arena_free(&record->arena);
    record->arena = arena;
    record->unsaved = true;
}

struct record *record_add(struct feeds *feeds, const struct subscription *subscription)
{
    struct record *record = xalloc(sizeof *record);
    record_set(record, subscription);
    map_put(&feeds->records, MAP_KEY(subscription->key), record);
    return record;
}

void record_free(void *arg)
{
    struct record *record = arg;
    arena_free(&record->arena);
    free(record->fence);
    free(record);
}

void record_remove(struct feeds *feeds, struct record *record)
{
    struct digest key = record->subscription.key;
    map_put(&feeds->removed, MAP_KEY(key), feeds);
    record_free(map_remove(&feeds->records, MAP_KEY(key)));
    pthread_cond_broadcast(&feeds->polled);
}

/* Subscribing */

static bool make_room(struct feeds *feeds)
{
    struct record *victim = NULL;
    if (feeds->records.count < FEEDS_LIMIT)
        return true;
    MAP_EACH (node, &feeds->records) {
        struct record *record = node->value;
        if (!record->subscription.pinned &&
            (!victim || record->subscription.read < victim->subscription.read))
            victim = record;
    }
    if (victim)
        record_remove(feeds, victim);
    return victim != NULL;
}

static void renew(struct record *record, const struct subscription *given)
{
    struct subscription changed = record->subscription;
    if (!changed.is_private || text_equal(changed.client, given->client)) {
        changed.request = given->request;
        changed.client = given->client;
        changed.remote = given->remote;
    }
    if (given->pinned) {
        changed.pinned = true;
        changed.read = given->read;
    }
    record_set(record, &changed);
}

bool feeds_subscribe(struct feeds *feeds, const struct subscription *subscription)
{
    pthread_mutex_lock(&feeds->lock);
    struct record *record = record_find(feeds, &subscription->key);
    bool adds = !record && make_room(feeds);
    if (adds)
        record = record_add(feeds, subscription);
    else if (record)
        renew(record, subscription);
    if (adds && subscription->pinned)
        record_urge(feeds, record, NULL);
    else if (subscription->pinned)
        feeds_wake(feeds);
    pthread_mutex_unlock(&feeds->lock);
    return adds;
}

bool feeds_remove(struct feeds *feeds, const struct digest *key)
{
    pthread_mutex_lock(&feeds->lock);
    struct record *record = record_find(feeds, key);
    bool found = record != NULL;
    if (found)
        record_remove(feeds, record);
    pthread_mutex_unlock(&feeds->lock);
    return found;
}

/* Looking */

bool feeds_get(struct feeds *feeds, struct arena *arena, const struct digest *key,
               struct subscription *subscription)
{
    pthread_mutex_lock(&feeds->lock);
    const struct record *record = record_find(feeds, key);
    if (record)
        *subscription = subscription_copy(arena, &record->subscription);
    pthread_mutex_unlock(&feeds->lock);
    return record != NULL;
}

static int compare_urls(const void *a, const void *b)
{
    const struct subscription *first = a, *second = b;
    int order = strcmp(first->request.url.text, second->request.url.text);
    return order ? order : memcmp(&first->key, &second->key, sizeof first->key);
}

size_t feeds_list(struct feeds *feeds, struct arena *arena, struct subscription **subscriptions)
{
    size_t count = 0;
    pthread_mutex_lock(&feeds->lock);
    *subscriptions = arena_alloc(arena, feeds->records.count * sizeof **subscriptions);
    MAP_EACH (node, &feeds->records)
        (*subscriptions)[count++] =
            subscription_copy(arena, &((struct record *)node->value)->subscription);
    pthread_mutex_unlock(&feeds->lock);
    qsort(*subscriptions, count, sizeof **subscriptions, compare_urls);
    return count;
}

struct standing feeds_standing(struct feeds *feeds, const struct digest *key)
{
    struct standing standing = {0};
    pthread_mutex_lock(&feeds->lock);
    const struct record *record = record_find(feeds, key);
    if (record)
        standing = (struct standing){
            .known = true,
            .vouched_for = record->subscription.proven && !record->subscription.disowned,
            .expected = (record->subscription.proven || record->subscription.pinned) &&
                        !record->subscription.disowned,
            .barred = schedule_is_barred(&record->subscription.schedule, clock_wall()),
            .ttl = record->subscription.ttl,
        };
    pthread_mutex_unlock(&feeds->lock);
    return standing;
}

/* Taking note */

void feeds_note_read(struct feeds *feeds, const struct digest *key)
{
    int64_t now = clock_wall();
    pthread_mutex_lock(&feeds->lock);
    struct record *record = record_find(feeds, key);
    if (record) {
        bool was_polled = subscription_is_polled(&record->subscription, feeds->settings, now);
        record->subscription.reads++;
        record->subscription.read = now;
        bool wakes =
            !was_polled && subscription_is_polled(&record->subscription, feeds->settings, now);
        record->unsaved |= wakes || now - record->saved_read > READ_SLACK_MS;
        if (wakes)
            feeds_wake(feeds);
    }
    pthread_mutex_unlock(&feeds->lock);
}

static void apply_check(struct feeds *feeds, struct record *record, const struct check *check)
{
    struct subscription changed = record->subscription;
    struct digest chance = digest_random();
    schedule_after(&changed.schedule, check, feeds->settings->interval, clock_wall(),
                   hash64(0, MAP_KEY(chance)));
    changed.trouble = check->trouble;
    if (check->result == CHECK_GOOD || check->result == CHECK_DISOWNED) {
        changed.disowned = check->result == CHECK_DISOWNED;
        changed.proven |= !changed.disowned;
        changed.moved_to = "";
    }
    bool sooner = changed.schedule.due < record->subscription.schedule.due;
    record_set(record, &changed);
    if (sooner)
        feeds_wake(feeds);
}

void feeds_note_check(struct feeds *feeds, const struct digest *key, const struct check *check)
{
    pthread_mutex_lock(&feeds->lock);
    struct record *record = record_find(feeds, key);
    if (record)
        apply_check(feeds, record, check);
    pthread_mutex_unlock(&feeds->lock);
}

/* A server may name a new address each time. */
static void point_to(struct feeds *feeds, struct record *record,
                     const struct subscription *successor)
{
    struct subscription changed = record->subscription;
    struct record *former = record_find(feeds, &changed.successor);
    if (former && former != record && subscription_is_derived(&former->subscription) &&
        !digest_equal(&changed.successor, &successor->key))
        record_remove(feeds, former);
    changed.moved_to = successor->request.url.text;
    changed.successor = successor->key;
    record_set(record, &changed);
}

static void follow_to(struct feeds *feeds, const struct subscription *successor,
                      const struct fence *fence)
{
    struct record *record = record_find(feeds, &successor->key);
    if (!record && make_room(feeds))
        record = record_add(feeds, successor);
    if (!record || schedule_is_barred(&record->subscription.schedule, clock_wall()))
        return;
    if (subscription_is_derived(&record->subscription))
        record->subscription.read = successor->read;
    record_urge(feeds, record, fence);
}

void feeds_note_move(struct feeds *feeds, const struct digest *key,
                     const struct subscription *successor, const struct fence *fence)
{
    pthread_mutex_lock(&feeds->lock);
    struct record *record = record_find(feeds, key);
    if (record)
        point_to(feeds, record, successor);
    if (record && fence)
        follow_to(feeds, successor, fence);
    pthread_mutex_unlock(&feeds->lock);
}
