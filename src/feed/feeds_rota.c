/* Whose turn it is to be polled. */
#include "feed/feeds_internal.h"

#include "base/clock.h"

#include <stdlib.h>

/* A timer does not count the time that the machine sleeps. */
#define LONGEST_WAIT_MS 60000

void feeds_set_poller(struct feeds *feeds, void (*wake)(void *), void *arg)
{
    pthread_mutex_lock(&feeds->lock);
    feeds->wake = wake;
    feeds->wake_arg = arg;
    pthread_cond_broadcast(&feeds->polled);
    pthread_mutex_unlock(&feeds->lock);
}

void feeds_wake(struct feeds *feeds)
{
    if (feeds->wake)
        feeds->wake(feeds->wake_arg);
}

static bool host_is_busy(const struct feeds *feeds, const char *host)
{
    MAP_EACH (node, &feeds->polls)
        if (text_equal(node->value, host))
            return true;
    return false;
}

static bool goes_before(const struct record *record, const struct record *other)
{
    return record->urged != other->urged
               ? record->urged
               : record->subscription.schedule.due < other->subscription.schedule.due;
}

static struct record *find_turn(struct feeds *feeds, int64_t *wait)
{
    struct record *best = NULL;
    int64_t now = clock_wall();
    *wait = LONGEST_WAIT_MS;
    MAP_EACH (node, &feeds->records) {
        struct record *record = node->value;
        const struct subscription *subscription = &record->subscription;
        if (!record->urged && !subscription_is_polled(subscription, feeds->settings, now))
            continue;
        int64_t left = record->urged ? 0 : schedule_wait(&subscription->schedule, now);
        if (left > 0)
            *wait = left < *wait ? left : *wait;
        else if ((!best || goes_before(record, best)) &&
                 !host_is_busy(feeds, subscription->request.url.host))
            best = record;
    }
    return best;
}

bool feeds_claim(struct feeds *feeds, struct arena *arena, struct claim *claim, int64_t *wait)
{
    pthread_mutex_lock(&feeds->lock);
    struct record *record = find_turn(feeds, wait);
    if (record) {
        *claim = (struct claim){subscription_copy(arena, &record->subscription), record->fence};
        arena_defer(arena, free, record->fence);
        record->fence = NULL;
        record->urged = false;
        map_put(&feeds->polls, MAP_KEY(claim->subscription.key),
                xstrdup(claim->subscription.request.url.host));
    }
    pthread_mutex_unlock(&feeds->lock);
    return record != NULL;
}

void feeds_release(struct feeds *feeds, const struct digest *key)
{
    pthread_mutex_lock(&feeds->lock);
    free(map_remove(&feeds->polls, MAP_KEY(*key)));
    pthread_cond_broadcast(&feeds->polled);
    pthread_mutex_unlock(&feeds->lock);
}

void record_urge(struct feeds *feeds, struct record *record, const struct fence *fence)
{
    if (!record->subscription.repeatable)
        return;
    if (fence && subscription_is_derived(&record->subscription)) {
        record->fence = xresize(record->fence, 1, sizeof *fence);
        *record->fence = *fence;
    }
    /* Nobody but a server has named that address. */
    record->urged = record->fence || !subscription_is_derived(&record->subscription);
    feeds_wake(feeds);
}

void feeds_urge(struct feeds *feeds, const struct digest *key)
{
    pthread_mutex_lock(&feeds->lock);
    struct record *record = record_find(feeds, key);
    if (record)
        record_urge(feeds, record, NULL);
    pthread_mutex_unlock(&feeds->lock);
}

static bool is_outstanding(struct feeds *feeds, const struct digest *key)
{
    for (int moves = 0; moves <= FEEDS_MOST_MOVES; moves++) {
        const struct record *record = record_find(feeds, key);
        if (record && (record->urged || map_get(&feeds->polls, MAP_KEY(*key))))
            return true;
        if (!record || !*record->subscription.moved_to)
            break;
        key = &record->subscription.successor;
    }
    return false;
}

void feeds_await(struct feeds *feeds, const struct digest *key)
{
    pthread_mutex_lock(&feeds->lock);
    while (feeds->wake && is_outstanding(feeds, key))
        pthread_cond_wait(&feeds->polled, &feeds->lock);
    pthread_mutex_unlock(&feeds->lock);
}
