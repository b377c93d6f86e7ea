/* What to do with a request, as a pure function of what is known about it. */
#ifndef PROXY_DECIDE_H
#define PROXY_DECIDE_H

#include "offline/effect.h"

#include <stdbool.h>

/* What may be done with it. */
struct conduct {
    enum effect effect;
    bool cacheable, queueable, fabricates;
    bool stays_home; /* the client wants a stored reply or none */
};

enum stored {
    STORED_NONE,
    STORED_LAST_RESORT, /* only for an origin that is unreachable, not for one slow or failing */
    STORED_STALE,
    STORED_TOLERATED, /* stale, but to be served at once */
    STORED_FRESH,
};

struct situation {
    bool offline;
    enum stored stored;
    /* Writes are waiting that a write must not overtake, or that a read must reflect. */
    bool backlog;
    bool held;       /* it has waited for them already */
    bool unsendable; /* it names a record that only the queue knows; this implies a backlog */
};

enum action {
    ACTION_FORWARD,
    ACTION_HOLD, /* give the backlog a chance to drain, then decide again */
    ACTION_SERVE_STORED,
    ACTION_OVERLAY, /* serve what the waiting writes make of the stored reply */
    ACTION_FABRICATE,
    ACTION_ENQUEUE,
    ACTION_REFUSE_OFFLINE,
    ACTION_REFUSE_BACKLOG,
    ACTION_REFUSE_UNSTORED,
};

enum action decide(struct conduct conduct, struct situation situation);

#endif
