/* The hubs whose results are cached: a watchlist for each stream of events.
 *
 * Any thread may use them while it holds the lock. A watchlist lives until its keeper removes it.
 */
#ifndef CATALOG_HUBS_H
#define CATALOG_HUBS_H

#include "catalog/watchlist.h"

#include <pthread.h>

#define HUBS_LIMIT 32
/* The cache's tag for every result. */
#define TAG_CATALOG 0x636174616c6f6721U

struct hubs {
    pthread_mutex_t lock;
    struct map lists;
    /* The keeper's; NULL while there is none. Is called, with the lock held, when it has work. */
    void (*wake)(void *arg);
    void *arg;
};

struct hubs *hubs_new(void);
/* Takes NULL. */
void hubs_free(struct hubs *hubs);

void hubs_lock(struct hubs *hubs);
void hubs_unlock(struct hubs *hubs);

/* The list that has this query, or NULL. */
struct watchlist *hubs_find(const struct hubs *hubs, const struct digest *key);
/* The list for the stream that this request opens, which is made if need be. NULL past the limit.
 */
struct watchlist *hubs_list_for(struct hubs *hubs, const struct request *events,
                                const struct digest *identity, bool remote);
/* Frees it. */
void hubs_remove(struct hubs *hubs, struct watchlist *list);
void hubs_wake_keeper(const struct hubs *hubs);

#endif
