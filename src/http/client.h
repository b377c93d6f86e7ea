/* Requests to origins, on libcurl, sent exactly as given and at most once.
 *
 * A client and its transfers belong to the thread of its loop. Call client_init() once before
 * starting threads. */
#ifndef HTTP_CLIENT_H
#define HTTP_CLIENT_H

#include "http/channel.h"
#include "http/fence.h"
#include "http/message.h"
#include "http/rules.h"
#include "http/stream.h"
#include "tls/client_certs.h"

#define LOCAL_BARRED                                                                               \
    "clients on other machines may not reach this one's loopback or link-local addresses, unless " \
    "a rule has allow-local = true"

struct client_settings {
    const char *parent_proxy; /* or NULL */
    const char *ca_file;      /* or NULL for the system's trust */
    const char *ca_option;    /* how the user sets that, for messages; or NULL */
    const char *via;          /* this proxy's entry for a Via header */
    int64_t connect_timeout;
    struct client_certs certs;
    struct rules rules;
};

struct client;
/* A pool of connections apart from the client's own. */
struct private_pool;

void client_init(void);
/* `settings` must outlive the client, and the client its transfers. */
struct client *client_new(struct loop *loop, const struct client_settings *settings);
void client_free(struct client *client);
/* Fails every transfer that is under way, and every later one. */
void client_abort(struct client *client);

struct private_pool *private_pool_new(void);
/* No transfer may still be using it, and the client that they ran on must still exist. */
void private_pool_free(struct private_pool *pool);

enum sending {
    SEND_REPEATABLE, /* sent again if a kept-alive connection turns out to be closed */
    SEND_ONCE,
    /* Once, on a new connection. If the origin is gone, that proves that nothing reached it;
     * sending into a dead kept-alive connection would leave the outcome unknown. */
    SEND_ONCE_FRESH,
    SEND_NOTHING, /* only connect; see transfer_into_channel() */
};

struct transfer_plan {
    const struct request *request; /* its body must outlive the transfer */
    struct stream *upload;         /* if set, the body comes from here instead */
    enum sending sending;
    bool for_remote; /* a client on another machine, which only a rule lets reach a local address */
    const struct fence *fence; /* or NULL; it must outlive the transfer */
    struct private_pool *pool; /* or NULL */
    int64_t time_limit;        /* or 0 */
    struct task *owner;        /* deferred when the head or body arrives, and at the end */
    /* If set, is called with the owner's argument once connected, and may veto the sending. */
    bool (*before_sending)(void *arg);
};

enum transfer_result {
    TRANSFER_RUNNING,
    TRANSFER_DONE,
    TRANSFER_UNSENT, /* no byte of the request left this machine */
    TRANSFER_BROKEN, /* the origin may have acted on it, but there is no whole reply */
};

/* The owner reads these fields, and is the reader of `body`. */
struct transfer {
    enum transfer_result result;
    bool has_head;
    struct response response; /* end-to-end fields only; its body stays empty */
    struct stream body;
    int64_t started; /* steady clock */
    bool timed_out;
    bool local;             /* the origin is at a local address */
    struct address address; /* the origin's, once connected; zeroed behind a parent proxy */
    bool barred;            /* UNSENT for its address, which says nothing of the network */
    bool ends_by_closing;   /* so the body may be cut short though it seems whole */
    const char *failure;    /* in words, once UNSENT or BROKEN */
};

struct transfer *transfer_start(struct client *client, const struct transfer_plan *plan);
/* Whether what it has sent goes unacknowledged, as when the network has gone. */
bool transfer_is_stuck(const struct transfer *transfer);
/* Ends one that is running, as a failure. No more of it is sent, even if the network returns. */
void transfer_abort(struct transfer *transfer, const char *reason);
/* Once SEND_NOTHING is done. Takes over the transfer; close the channel before the client. */
struct channel transfer_into_channel(struct transfer *transfer);
/* Cancels it if it is running. Takes NULL. */
void transfer_free(struct transfer *transfer);

#endif
