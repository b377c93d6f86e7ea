/* A thread with an event loop, on which it serves its share of the connections.
 *
 * Its fields belong to that thread. The functions are for the thread that accepts. */
#ifndef PROXY_WORKER_H
#define PROXY_WORKER_H

#include "base/batcher.h"
#include "http/listener.h"
#include "proxy/proxy.h"

#include <pthread.h>

/* Separate pools, so that one kind of slow work does not queue behind another. */
enum pool_name {
    POOL_CACHE,
    POOL_QUEUE,
    POOL_PARSING,
    POOL_FEEDS,
    POOL_PAGES,
    POOL_MINING,
    POOL_COUNT,
};

/* What all workers share. It does not change while they run. */
struct workshop {
    const struct proxy_settings *settings;
    const struct services *services;
    struct pool *pools[POOL_COUNT];
    struct flights *flights;
    struct lookout *lookout;
    struct prefetch *prefetch;
};

struct worker {
    const struct workshop *workshop;
    struct loop *loop;
    struct client *client;
    struct listener *listener;
    struct library *library;
    struct shortcuts *shortcuts;
    struct batcher *storing; /* flows that have something to tell the cache */
    struct list tunnels, receptions;
    size_t chores; /* under way */
    pthread_t thread;
    struct timer wind_down;
    int64_t deadline; /* once stopping: when the requests under way are given up */
    /* One worker has these: */
    struct grabber *grabber;
    struct lookout *lookout;
    struct hub_keeper *hub_keeper;
    struct prefetch *prefetch;
};

/* The first of a workshop with feeds also does the background work for them and for hubs. */
struct worker *worker_start(struct workshop *workshop, struct library *library, struct error *err);
/* Takes over a connected socket. */
void worker_adopt(struct worker *worker, int fd, const struct address *address);
void worker_set_library(struct worker *worker, struct library *library);

/* In this order. The pools may post to its loop until they have been freed. */
void worker_stop(struct worker *worker, int64_t grace);
void worker_join(struct worker *worker);
void worker_free(struct worker *worker);

#endif
