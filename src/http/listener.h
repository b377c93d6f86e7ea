/* The side that faces clients, on libmicrohttpd.
 *
 * A listener and its exchanges belong to the thread of its loop. Each exchange has an owner, who
 * responds whenever it is ready and then releases it. The exchange and its arena last until it is
 * both released and over. */
#ifndef HTTP_LISTENER_H
#define HTTP_LISTENER_H

#include "http/client.h"
#include "http/socket.h"

/* What is known of a client's connection across its requests. */
struct peer {
    struct address address, reached; /* its end of the connection, and ours */
    struct address_text name;        /* its host */
    struct private_pool *pool;       /* set by an owner, freed with the connection */
    char *origin, *client;           /* those of its passage; else NULL */
};

/* What lies within a CONNECT that is not tunnelled: a connection that carries HTTP for one origin.
 */
struct passage {
    struct channel channel;
    bool decrypted;
    struct str first; /* has been read from a decrypted channel already */
    const struct peer *peer;
    const char *origin;
    const char *client; /* who opened it */
};

struct exchange {
    struct arena arena;
    struct loop *loop;
    struct peer *peer;

    const char *method;
    const char *target; /* as sent */
    struct headers headers;
    struct stream upload; /* the owner is its reader; already complete if there is no body */

    /* If set, the request breaks HTTP's rules or our limits, and must be refused like this. */
    unsigned flaw_status;
    const char *flaw;

    struct task *owner; /* the owner sets this; it is deferred when `over` becomes true */
    bool over;          /* the client has its response, or has gone */
};

struct listener;

/* `on_request` is called with each request's head, and becomes the exchange's owner. */
struct listener *listener_new(struct loop *loop, void (*on_request)(void *, struct exchange *),
                              void *arg, struct error *err);
/* Takes over a connected socket. */
void listener_adopt(struct listener *listener, int fd, const struct address *address);
/* Takes over the channel, and copies the rest. */
void listener_adopt_passage(struct listener *listener, const struct passage *passage);
/* Whether some client awaits a response. Tunnels do not count. */
bool listener_busy(const struct listener *listener);
/* Drops every client; each exchange is then over. */
void listener_close(struct listener *listener);
/* Whether every exchange has been released, as listener_free() requires. */
bool listener_drained(const struct listener *listener);
void listener_free(struct listener *listener);

/* Whether the connection has the memory to send these headers, beside the request's. */
bool exchange_has_room(struct exchange *exchange, const struct headers *headers);
/* Sends `response`, with its own body or else that of `stream`. Whatever they point to must last
 * until the exchange is over. Content-Length is supplied here. */
void exchange_respond(struct exchange *exchange, const struct response *response,
                      struct stream *stream);
/* Keeps what libmicrohttpd makes of a response, in case the next is the same. Zeroed, it is empty.
 */
struct mould {
    struct MHD_Response *made;
    uint64_t print;
};

/* For a response with no stream. The mould must last until the exchange is over, and be used for
 * only one body, on one thread. */
void exchange_respond_in(struct exchange *exchange, const struct response *response,
                         struct mould *mould);
void mould_clear(struct mould *mould);

/* Instead of a response: the client's socket, which the caller closes; or -1. */
int exchange_take_socket(struct exchange *exchange);
/* Whether the client has closed its side. It may yet be listening. */
bool exchange_hung_up(struct exchange *exchange);
void exchange_release(struct exchange *exchange);

#endif
