/* One request on its way through the proxy, as a series of named steps.
 *
 * A flow lives in its exchange's arena, or its chore's, on its worker's thread. Steps that block
 * run on a pool thread instead, and have the flow to themselves meanwhile; flow.c says which those
 * are. They must leave the exchange, and a transfer that is still running, alone. */
#ifndef PROXY_FLOW_H
#define PROXY_FLOW_H

#include "http/source.h"
#include "proxy/chore.h"
#include "proxy/flights.h"
#include "proxy/handler.h"
#include "proxy/worker.h"

#define SLOW_TROUBLE "it is slow to answer"

enum step {
    STEP_WAIT, /* no step: run the same one again when something has happened */
    STEP_GONE, /* no step: the flow has been freed */

    /* admit.c */
    STEP_ADMIT,
    STEP_COLLECT,
    STEP_PAGE,
    /* recall.c */
    STEP_RECALL,
    /* consult.c */
    STEP_LEARN,
    STEP_CLASSIFY,
    STEP_LOOK_UP,
    STEP_DECIDE,
    STEP_HOLD,
    /* stand_in.c */
    STEP_SERVE_STORED,
    STEP_OVERLAY,
    STEP_AMEND,
    STEP_FABRICATE,
    STEP_ENQUEUE,
    /* collapse.c */
    STEP_BOARD,
    STEP_RIDE,
    /* forward.c */
    STEP_FORWARD,
    STEP_AWAIT,
    STEP_FOLLOW,
    /* chore.c */
    STEP_WEIGH,
    STEP_GATHER,
    /* judge.c */
    STEP_JUDGE,
    STEP_CHASE,
    /* keep.c */
    STEP_STORE,
    STEP_STUDY,
    /* connect.c */
    STEP_CONNECT,
    STEP_CERTIFY,
    STEP_GREET,
    STEP_RECEIVE,
    STEP_DIAL,
    /* answer.c */
    STEP_ANSWER,
    /* flow.c */
    STEP_FINISH,
};

struct answer {
    struct response response;
    struct stream *stream; /* its body, if that is still arriving */
    struct mould *mould;   /* if the same is likely to be given again */
    enum source source;
    uint64_t queued;  /* the write's id, or 0 */
    const char *note; /* for the log; or NULL */
    bool alarming;    /* its line in the log is a warning */
    bool given;
};

/* The flow's dealings with the origin. */
struct errand {
    struct request request; /* the flow's, as the handler has prepared it */
    struct transfer *transfer;
    struct chase *chase;
    uint64_t ticket;
    int64_t head_time;     /* when the reply began, or 0 */
    int64_t next_check;    /* of the origin, while it keeps a read waiting */
    bool stalled;          /* it has kept this one waiting beyond patience */
    bool follow;           /* the reply is still to be judged after the client has its answer */
    struct buf copy;       /* of a reply that is streamed to the client and judged too */
    struct response reply; /* once it has ended */
    bool confirmed;        /* it was a 304, and `reply` is the entry brought up to date */
    bool outdates, keep,
        discard;    /* what the cache is to be told; the last is of the flow's entry */
    int64_t stored; /* when the reply was, or 0 */
    bool concluded;
};

/* The flow's part in a request to the origin that several share. */
struct sharing {
    struct flight *flight; /* if it makes that request */
    struct seat seat;      /* if it waits for it */
    bool unfit;            /* its reply is of no use to those who wait */
};

struct flow {
    struct exchange *exchange; /* NULL for a chore */
    const struct chore *chore; /* NULL for a client's request */
    struct arena *arena;
    struct worker *worker;
    const struct proxy_settings *settings;
    const struct services *services;
    struct library *library;
    int64_t started;

    enum step step;
    struct task wake;
    struct timer alarm;
    bool on_pool;
    bool recalled; /* it has its answer by a shortcut, and so has no detail */
    bool hurrying; /* playback has yet to call back */

    struct request request; /* as it is to be sent */
    const char *page;       /* the path, if it is for one of the proxy's own pages */
    const char *own_origin; /* how the client knows the proxy, if it takes that for the server */
    const char *shown_url;  /* for the log, if not the request's */
    struct rules rules;
    const char *client; /* who sent it: a user of the proxy, or else an address */
    bool remote;        /* it comes from another machine, and chooses its own origin */
    bool streams;       /* its body is still to come; request.body is at most the start */
    /* Set if the client has authenticated its connection, so that its requests show no identity. */
    struct private_pool *pool;

    /* For a CONNECT that is intercepted: */
    struct leaf *leaf;
    struct reception *reception;

    const struct handler *handler;
    void *detail; /* the handler's own */
    struct profile profile;

    struct situation situation;
    const char *trouble;   /* why the origin counts as offline, or NULL */
    struct hashes waiting; /* the ids of the writes that a read must reflect */
    bool found;            /* an entry, even if it is of no use as it is */
    struct cache_entry entry;

    uint64_t ids_edition; /* before it was classified */

    struct sharing sharing;
    struct errand errand;
    struct answer answer;
};

/* The listener's callback, with the worker as its argument. */
void flow_start(void *arg, struct exchange *exchange);
/* A flow that is yet to be given an exchange or a chore, and then to be woken. */
struct flow *flow_new(struct worker *worker, struct arena *arena);

/* Goes on with a flow that is back from a pool. */
void flow_return(void *arg);

/* Whether no client awaits an answer, or the rest of one. */
bool flow_is_over(const struct flow *flow);
/* Whether the steady clock has reached `time`. If not, the flow will be woken when it has. */
bool flow_reached(struct flow *flow, int64_t time);
/* Whether it is a read that a stored reply could answer. */
bool flow_has_fallback(const struct flow *flow);
/* Whether that also stands in for an origin that is slow or failing. */
bool flow_has_stand_in(const struct flow *flow);
/* Whether it must keep away from local addresses, and from what they have said. */
bool flow_is_guarded(const struct flow *flow);
/* Whether a client's request for that URL would be seen here, and not be tunnelled. */
bool flow_could_serve(struct flow *flow, const struct url *url);
/* Whether its answer rests on what the origin has just said. */
bool flow_heard_origin(const struct flow *flow);

/* These set the answer and return the next step, from any thread. */
enum step flow_answer(struct flow *flow, struct response response, enum source source);
enum step flow_refuse(struct flow *flow, unsigned status, const char *format, ...)
    PRINTF_LIKE(3, 4);
enum step flow_refuse_offline(struct flow *flow);
enum step flow_refuse_local(struct flow *flow);
/* The origin has turned out to be of no use, and has done nothing: decide again without it. */
enum step flow_fall_back(struct flow *flow, const char *trouble);
/* Answers with the flow's entry, or a version of it. False if that does not fit the request. */
bool flow_answer_from_entry(struct flow *flow, struct response response, enum source source);
/* The entry with that key, if the flow may see it. */
bool flow_get_entry(struct flow *flow, const struct digest *key);

/* The reply's head, and as much of its body as has come. */
struct response errand_reply_so_far(const struct errand *errand);
enum interest flow_interest(struct flow *flow, const struct response *start);
/* Adds to the profile what HTTP says that the request has outdated, given this reply. */
void flow_add_outdated(struct flow *flow, const struct response *reply);
/* For a transfer that is no longer running. */
enum step flow_end_transfer(struct flow *flow);
/* The next step, once the errand says what the cache is to be told. */
enum step flow_tell_cache(struct flow *flow);
/* Lets go of the reads that wait for its reply. */
void flow_land(struct flow *flow);
/* Lands, and tells the handler. Does nothing the second time. */
void flow_conclude(struct flow *flow);
/* Makes a shortcut to its answer, if there can be one. */
void flow_remember(struct flow *flow);
/* Tells the log and the journal how it has ended. */
void flow_report(struct flow *flow);

typedef enum step step_fn(struct flow *flow);

step_fn step_admit, step_collect, step_page;
step_fn step_recall;
step_fn step_learn, step_classify, step_look_up, step_decide, step_hold;
step_fn step_serve_stored, step_overlay, step_amend, step_fabricate, step_enqueue;
step_fn step_board, step_ride;
step_fn step_forward, step_await, step_follow;
step_fn step_weigh, step_gather;
step_fn step_judge, step_chase;
batch_fn steps_store; /* which sets the next step of each flow itself */
step_fn step_study;
step_fn step_connect, step_certify, step_greet, step_receive, step_dial;
step_fn step_answer;

#endif
