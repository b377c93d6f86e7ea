/* One try at sending one queued write, with its outcome recorded in the queue and the cache.
 *
 * An attempt belongs to the thread of its client's loop, which it blocks while the disk syncs. */
#ifndef OFFLINE_ATTEMPT_H
#define OFFLINE_ATTEMPT_H

#include "offline/outcome.h"
#include "offline/services.h"

struct attempt_plan {
    const struct services *services;
    struct loop *loop;
    struct client *client;
    uint64_t id; /* of the write, in the queue */
    int64_t time_limit;
    bool insist;        /* try even an origin that is being skipped */
    struct task *owner; /* deferred at the end */
};

struct attempt_result {
    enum outcome_kind kind;
    bool still_pending;
    bool decided_id;     /* a temporary ID now has the server's, or never will */
    int64_t retry_after; /* as the server asked; or 0 */
};

struct attempt;

/* Copies the plan. It never fails, but may have ended already. */
struct attempt *attempt_start(const struct attempt_plan *plan);
/* Call once the owner has been deferred. Frees the attempt. */
struct attempt_result attempt_finish(struct attempt *attempt);

#endif
