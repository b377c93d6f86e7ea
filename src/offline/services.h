/* What the proxy, playback and the admin API share. Each part is safe from any thread, and
 * whoever fills this in frees the parts after their users. */
#ifndef OFFLINE_SERVICES_H
#define OFFLINE_SERVICES_H

#include "cache/cache.h"
#include "http/reach.h"
#include "queue/queue.h"

struct services {
    struct cache *cache;
    struct queue *queue;
    struct ids *ids;
    struct feeds *feeds;
    struct hubs *hubs;
    struct reach *reach;
    struct inference *inference; /* NULL unless policies are to be inferred */
    struct handshakes *handshakes;
    struct playback *playback;
    /* Is called on playback's thread when a write has been tried, with its new state. */
    void (*on_outcome)(void *arg, const struct queue_item *item);
    void *arg; /* for on_outcome */
};

#endif
