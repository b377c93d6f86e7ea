/* A read that the proxy makes by itself, for the cache's sake. It runs as a flow with no client.
 *
 * For a worker's thread. */
#ifndef PROXY_CHORE_H
#define PROXY_CHORE_H

#include "cache/entry.h"
#include "http/fence.h"

#define CHORE_LIMIT_MS 60000

struct flow;
struct worker;

enum chore_purpose {
    CHORE_RENEW,    /* asks, unless another request is asking already */
    CHORE_POLL,     /* asks in any case */
    CHORE_REFRESH,  /* asks if something is stored, and is not fresh */
    CHORE_PREFETCH, /* asks unless something is stored */
    CHORE_FORESEE,  /* as the first, for a read that no client has yet repeated; it may be SOAP */
};

struct chore {
    enum chore_purpose purpose;
    enum entry_kind expects; /* if nothing is stored */
    const struct request *request;
    const char *client;        /* on whose behalf */
    bool remote;               /* as for a flow */
    const struct fence *fence; /* NULL for a URL that a client has chosen */
    size_t size_limit;         /* or 0 */
    /* Is called at the end, while the flow can still be read. May be NULL. */
    void (*done)(void *arg, struct flow *flow);
    void *arg;
};

/* Copies what it needs. The flow starts once the caller has returned to the loop. */
void chore_start(struct worker *worker, const struct chore *chore);
/* Repeats a flow's request as a chore. */
void chore_renew(struct flow *flow, enum entry_kind expects);
/* The fence for the links and redirects in a flow's reply. It lives in the flow's arena. */
const struct fence *chore_fence(struct flow *flow);

/* For flow.c, in this order. The second frees the flow. */
void chore_report(struct flow *flow);
void chore_release(struct flow *flow);

#endif
