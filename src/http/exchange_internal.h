/* What the files of an exchange share: exchange.c follows libmicrohttpd's callbacks,
 * exchange_request.c reads the head, and exchange_response.c sends the answer. */
#ifndef HTTP_EXCHANGE_INTERNAL_H
#define HTTP_EXCHANGE_INTERNAL_H

#include "http/listener_internal.h"

struct inbound {
    struct exchange exchange;
    struct list link;
    struct listener *listener;
    struct connection *connection;
    struct MHD_Connection *mhd;
    struct task resume, prompt;

    struct response response; /* status 0 until the owner responds */
    struct stream *stream;
    struct mould *mould; /* or NULL */

    bool http_1_0, announced, released, suspended, idled, dropped;
    int64_t half_closed_ms;
    size_t head_size;
};

static inline struct inbound *inbound_of(struct exchange *exchange)
{
    return CONTAINER(exchange, struct inbound, exchange);
}

void inbound_suspend(struct inbound *in);
void inbound_resume(void *arg);

/* Fills in the exchange's method, headers, upload length and flaw. */
void inbound_read_head(struct inbound *in, const char *method);
enum MHD_Result inbound_queue_response(struct inbound *in);

#endif
