/* What differs between kinds of traffic. The steps call these, and know no kind by name.
 *
 * A handler's functions may run on a pool thread, and use only the flow and its arena. */
#ifndef PROXY_HANDLER_H
#define PROXY_HANDLER_H

#include "http/message.h"
#include "offline/overlay.h"
#include "proxy/decide.h"
#include "soap/blanks.h"

struct cache_entry;
struct flow;
struct write;

/* What a handler makes of a request. */
struct profile {
    const char *name;     /* of the operation, for people; may be empty */
    const char *endpoint; /* of the operation; NULL if the request calls none */
    struct conduct conduct;
    bool idempotent;
    bool declared; /* its effect is known from more than its name */
    bool anonymous;
    bool verbatim; /* whatever the origin says goes to the client, and to the handler to keep */
    bool expects_service;   /* so a web page, or a redirect to one, is a captive portal's */
    bool doubts_redirects;  /* the handler judges one only once it has been chased to its end */
    const char *hint;       /* for the log, if it has to be refused offline */
    const char *unplayable; /* why playback could not authenticate it; or NULL */
    const char *obstacle;   /* why it cannot be sent as it stands; or NULL */

    /* For the cache */
    struct digest key;
    int64_t lifetime;
    bool evict_last;
    bool validates;     /* the origin is asked whether the stored reply is current */
    bool covers_errors; /* the stored reply stands in for any 5xx or 429, not only 502 to 504 */
    bool renews;        /* a stale reply that is served at once is renewed behind it */
    bool goes_alone;    /* it shares no origin request with the same read by others */
    bool keeps_sample;  /* its reply is stored, though not to be served */
    struct hashes tags, outdates;

    /* For the queue */
    uint64_t lane;
    struct hashes records;
    bool plain;    /* as for a write */
    bool sweeping; /* it may change any record */
    struct digest identity;
};

/* How an answer from the cache carries over to a later request with the same bytes. */
struct recipe {
    struct blanks blanks; /* where the request may differ even so */
    struct blank echo;    /* where the answer repeats its MessageID; or empty */
    int64_t second;       /* of the wall clock, if the answer holds only in that one; or 0 */
};

enum verdict {
    VERDICT_KEEP,     /* a good answer, fit to be stored */
    VERDICT_REFUSAL,  /* the server did nothing */
    VERDICT_IMPOSTOR, /* a captive portal's */
    VERDICT_OTHER,
};

enum interest {
    INTEREST_NONE, /* the reply is only relayed */
    INTEREST_COPY, /* it is judged too, but the client is not kept waiting for that */
    INTEREST_HOLD, /* it is judged before the client sees it */
};

struct handler {
    /* Takes the request if it is of this kind, and fills in the flow's profile. */
    bool (*classify)(struct flow *flow);
    /* May set the flow's answer at once, and says whether it has. May be NULL. */
    bool (*answer)(struct flow *flow);
    /* An error of the proxy's own, in the form that the client understands. */
    struct response (*error)(struct flow *flow, unsigned status, const char *message);
    /* Why the request has no answer offline, and what to do about it. */
    const char *(*excuse)(struct flow *flow);

    /* Looks up the flow's entry, and may pass the flow to another handler. If NULL, the profile's
     * key is tried. */
    bool (*find)(struct flow *flow);
    /* What the entry is good for. If NULL, the profile's lifetime decides. */
    enum stored (*rate)(struct flow *flow);
    /* Changes the headers that are about to be sent. May be NULL. */
    void (*prepare)(struct flow *flow, struct headers *outgoing);

    /* For the reply of which this is the start. It may pass the flow to another handler. If NULL,
     * there is no interest. */
    enum interest (*wants)(struct flow *flow, const struct response *start);
    enum verdict (*judge)(struct flow *flow, const struct response *reply);
    /* Adapts a stored reply to this request. False if it cannot answer it. May be NULL. */
    bool (*fit)(struct flow *flow, struct response *stored);
    /* Whether the answer that the entry has just given depends on nothing but those two, and on
     * whether the profile's lifetime is over. If NULL, it never counts as that. */
    bool (*repeats)(struct flow *flow, struct recipe *recipe);
    /* Blocks. If set, keeps a good reply in the place of the cache. */
    void (*keep)(struct flow *flow);
    /* Blocks. Has the last word on the entry for a good reply, before that is filled. May be NULL.
     */
    void (*shape)(struct flow *flow, struct cache_entry *entry);
    /* Blocks. Learns from a good reply, once the cache has it. May be NULL. */
    void (*study)(struct flow *flow);
    /* On the worker's thread: the dealings with the origin are over. May be NULL. */
    void (*concluded)(struct flow *flow);

    /* These are needed only by a handler whose requests can be queued. */
    struct response (*fabricate)(struct flow *flow);
    /* Blocks. Fabricates the reply to a write that is about to be queued, and may add to that. */
    bool (*acknowledge)(struct flow *flow, struct write *write, struct response *reply,
                        struct error *err);
    /* Blocks. Lays the flow's waiting writes over a reply, which may be NULL. */
    struct overlay (*overlay)(struct flow *flow, const struct response *reply, bool live);
};

extern const struct handler soap_handler;     /* POSTs of envelopes */
extern const struct handler feedback_handler; /* other POSTs that a rule has queued */
extern const struct handler web_handler;      /* GETs, which it may pass to these three: */
extern const struct handler document_handler; /* WSDLs and schemas */
extern const struct handler feed_handler;     /* news channels */
extern const struct handler catalog_handler;  /* queries to a hub */
extern const struct handler tape_handler;     /* takes everything, if there is a tape */
extern const struct handler plain_handler;    /* takes anything, and only relays it */

/* The plain handler's, for others to borrow. */
struct response plain_error(struct flow *flow, unsigned status, const char *message);
const char *plain_excuse(struct flow *flow);

#endif
