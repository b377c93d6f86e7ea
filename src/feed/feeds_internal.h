/* Private to the files that implement feeds.h. */
#ifndef FEED_FEEDS_INTERNAL_H
#define FEED_FEEDS_INTERNAL_H

#include "base/map.h"
#include "feed/feeds.h"

#include <pthread.h>

/* Owned by `records`, and guarded by the lock. */
struct record {
    struct arena arena;
    struct subscription subscription;
    bool unsaved;
    int64_t saved_read;  /* `subscription.read` as it is on disk */
    bool urged;          /* to be polled whatever its schedule */
    struct fence *fence; /* for the poll that is urged; or NULL */
};

struct feeds {
    char *dir;
    const struct feed_settings *settings;

    pthread_mutex_t disk; /* for the files; taken before the lock */
    bool failing;         /* to save */

    pthread_mutex_t lock; /* for the rest */
    struct map records;
    struct map removed; /* the keys whose files are still there */
    struct map polls;   /* the host of each that is under way, by its key */
    pthread_cond_t polled;
    void (*wake)(void *);
    void *wake_arg;
};

/* These need the lock. */
struct record *record_find(struct feeds *feeds, const struct digest *key);
struct record *record_add(struct feeds *feeds, const struct subscription *subscription);
/* `changed` may point into the record. */
void record_set(struct record *record, const struct subscription *changed);
void record_remove(struct feeds *feeds, struct record *record);
void record_free(void *arg);
void record_urge(struct feeds *feeds, struct record *record, const struct fence *fence);
void feeds_wake(struct feeds *feeds);

#endif
