/* What became of a write that was played back: the table in docs/queue.md. Results live in the
 * arena passed in. No shared state. */
#ifndef OFFLINE_OUTCOME_H
#define OFFLINE_OUTCOME_H

#include "http/message.h"
#include "queue/queue.h"

enum outcome_kind {
    OUTCOME_DELIVERED,
    OUTCOME_UNSENT,
    OUTCOME_LACKS_ID, /* not sent, until the server has given the ID of a record that it names */
    OUTCOME_PORTAL,
    OUTCOME_REDIRECTED, /* by a portal, or by a server that has moved */
    OUTCOME_DEFERRED,   /* the server wants it later */
    OUTCOME_UNAUTHORISED,
    OUTCOME_REFUSED,
    OUTCOME_UNKNOWN, /* it may or may not have taken effect */
};

struct outcome {
    enum outcome_kind kind;
    const char *reason;
    const char *detail; /* the server's words, which may quote secrets; or NULL */
};

/* For a request that was sent. `reply` is NULL if there was none, and `failure` says why it is
 * missing or cut short. Its body may be the start of one over BODY_LIMIT. */
struct outcome outcome_of(struct arena *arena, const struct url *url, const struct response *reply,
                          const char *failure);

/* The same for a write that is not SOAP. */
struct outcome outcome_of_plain(struct arena *arena, const struct url *url,
                                const struct response *reply, const char *failure);

enum queue_state outcome_state(enum outcome_kind kind, bool idempotent);

/* Whether the way to the server may be at fault, and could clear at any moment. */
bool outcome_blames_network(enum outcome_kind kind);
/* How long to wait after so many attempts in a row have left a write pending. */
int64_t outcome_back_off(enum outcome_kind kind, unsigned attempts);

#endif
