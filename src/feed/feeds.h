/* The feeds that are subscribed to: by reading them, or by a person's word.
 *
 * Every function is safe from any thread. Those marked "blocks" use the disk or wait; keep them off
 * event loops. What is returned lives in the arena passed in. A key that is unknown is ignored. */
#ifndef FEED_FEEDS_H
#define FEED_FEEDS_H

#include "feed/history.h"
#include "feed/subscription.h"
#include "http/fence.h"

#define FEEDS_LIMIT 10000
#define FEEDS_MOST_MOVES 5 /* that are followed from one subscription to the next */

struct feeds;

/* Blocks. `settings` must outlive it. */
struct feeds *feeds_open(const char *dir, const struct feed_settings *settings, struct error *err);
/* Blocks. Takes NULL. */
void feeds_close(struct feeds *feeds);

/* Subscribing: feeds.c */

/* Adds a copy; or, if its key is known, takes its request and its pin. A new one that is pinned is
 * urged. Past the limit the feed read longest ago makes way, unless all are pinned. Returns whether
 * it is new and there was room. */
bool feeds_subscribe(struct feeds *feeds, const struct subscription *subscription);
bool feeds_remove(struct feeds *feeds, const struct digest *key);
bool feeds_get(struct feeds *feeds, struct arena *arena, const struct digest *key,
               struct subscription *subscription);
/* In the order of their URLs. */
size_t feeds_list(struct feeds *feeds, struct arena *arena, struct subscription **subscriptions);

/* What a request needs to know of its feed. */
struct standing {
    bool known;
    bool vouched_for; /* it was a feed when its server last answered clearly */
    bool expected;    /* that, or a person has added it and its server has yet to answer clearly */
    bool barred;      /* its server has asked for a pause */
    int64_t ttl;
};

struct standing feeds_standing(struct feeds *feeds, const struct digest *key);

void feeds_note_read(struct feeds *feeds, const struct digest *key);
void feeds_note_check(struct feeds *feeds, const struct digest *key, const struct check *check);
/* Call it after the check that has found the feed to redirect. With a fence, the successor is
 * fetched too, within that. */
void feeds_note_move(struct feeds *feeds, const struct digest *key,
                     const struct subscription *successor, const struct fence *fence);

/* Storing: feeds_disk.c */

/* A document from a feed's server. */
struct arrival {
    const struct feed *feed;
    const char *client;
    bool is_private, local; /* as for a subscription */
};

/* Blocks. Merges it into the history, and returns the items that are new. */
struct feed_items feeds_take_in(struct feeds *feeds, struct arena *arena, const struct digest *key,
                                const struct arrival *arrival);
/* Blocks. Gets the subscription too, as it was when it had that history. Its frame is empty if
 * there is none. */
bool feeds_history(struct feeds *feeds, struct arena *arena, const struct digest *key,
                   struct subscription *subscription, struct history *history, struct error *err);
/* Blocks. Writes what has changed. A failure is logged too, and tried again the next time. */
bool feeds_save(struct feeds *feeds, struct error *err);
/* Blocks. Call every few seconds: it forgets the feeds that have long gone unread, and saves. */
void feeds_maintain(struct feeds *feeds);

/* Polling: feeds_rota.c */

/* `wake` is called, with a lock held, when a poll may be due sooner. NULL says that there will be
 * no more polls. */
void feeds_set_poller(struct feeds *feeds, void (*wake)(void *), void *arg);

/* A feed that is being polled, until feeds_release(). */
struct claim {
    struct subscription subscription;
    const struct fence *fence; /* or NULL */
};

/* Takes the most overdue feed on a host that has no poll under way. If there is none, `wait`
 * receives the time until there may be one. */
bool feeds_claim(struct feeds *feeds, struct arena *arena, struct claim *claim, int64_t *wait);
void feeds_release(struct feeds *feeds, const struct digest *key);

/* Has it polled as soon as may be, whatever its schedule. */
void feeds_urge(struct feeds *feeds, const struct digest *key);
/* Blocks until that has been done, also for where it has moved to. */
void feeds_await(struct feeds *feeds, const struct digest *key);

#endif
