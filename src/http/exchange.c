/* Turns libmicrohttpd's repeated callbacks for a request into an exchange that its owner can
 * answer at any time. While the owner is busy the connection is suspended. */
#include "http/exchange_internal.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>

/* A client that has stopped sending may have gone, or may be waiting, as `nc` does. */
#define HALF_CLOSED_LIMIT_MS 30000

void inbound_suspend(struct inbound *in)
{
    if (in->suspended)
        return;
    in->suspended = true;
    MHD_suspend_connection(in->mhd);
    if (!in->listener->sweep.slot)
        timer_start(in->exchange.loop, &in->listener->sweep, SWEEP_MS);
}

void inbound_resume(void *arg)
{
    struct inbound *in = arg;
    if (!in->suspended)
        return;
    in->suspended = false;
    in->half_closed_ms = 0;
    MHD_resume_connection(in->mhd);
    task_defer(in->exchange.loop, &in->connection->daemon->run);
}

/* Python's clients send the body apart from the head, and to a proxy only once that has been
 * acknowledged. Left to the kernel, that would take 40 ms. */
static void prompt_client(void *arg)
{
    const struct inbound *in = arg;
    if (in->exchange.upload.state == STREAM_OPEN)
        socket_acknowledge(connection_socket(in->connection));
}

/* The beginning */

static void announce(struct inbound *in, const char *method)
{
    inbound_read_head(in, method);
    in->announced = true;
    in->connection->unannounced = NULL;
    in->listener->on_request(in->listener->arg, &in->exchange);
}

static void destroy(struct inbound *in);

void exchange_forget_unannounced(struct connection *connection)
{
    if (connection->unannounced)
        destroy(connection->unannounced);
}

void *exchange_on_target(void *arg, const char *target, struct MHD_Connection *mhd)
{
    struct listener *listener = arg;
    struct inbound *in = xalloc(sizeof *in);
    in->listener = listener;
    in->mhd = mhd;
    in->connection =
        MHD_get_connection_info(mhd, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
    in->connection->references++;
    exchange_forget_unannounced(in->connection);
    in->connection->unannounced = in;
    in->resume = (struct task){.run = inbound_resume, .arg = in};
    in->prompt = (struct task){.run = prompt_client, .arg = in};
    list_append(&listener->exchanges, &in->link);

    struct exchange *exchange = &in->exchange;
    exchange->loop = listener->loop;
    exchange->peer = &in->connection->peer;
    /* Only here is the target still as sent: later callbacks get it decoded and cut short. */
    exchange->target = arena_text(&exchange->arena, str_of(target));
    /* It would go on to split the query, in this buffer, and many parameters exhaust its memory. */
    char *query = strchr(target, '?');
    if (query)
        query[1] = '\0';
    stream_init(&exchange->upload, listener->loop);
    exchange->upload.writer = &in->resume;
    return in;
}

/* libmicrohttpd's three kinds of call: the head, each piece of the body, and the end. */

static enum MHD_Result on_head(struct inbound *in, const char *method)
{
    announce(in, method);
    /* Responding now closes the connection, which is right only if the body cannot be read or has
     * not been sent. Otherwise it is read first, and discarded. */
    const struct exchange *exchange = &in->exchange;
    bool body_withheld = exchange->upload.state == STREAM_OPEN &&
                         headers_list(&exchange->headers, "Expect", str_of("100-continue"));
    if (!in->response.status || !(exchange->flaw || body_withheld))
        return MHD_YES;
    in->connection->cut_short = true;
    return inbound_queue_response(in);
}

static enum MHD_Result on_body_end(struct inbound *in)
{
    struct stream *upload = &in->exchange.upload;
    stream_end(upload, STREAM_COMPLETE);
    /* Run the reader now, so that a cache hit is answered without a turn of the loop. */
    if (upload->reader && list_linked(&upload->reader->link)) {
        task_cancel(upload->reader);
        upload->reader->run(upload->reader->arg);
    }
    if (in->response.status) {
        if (in->stream)
            stream_set_window(in->stream, STREAM_WINDOW);
        return inbound_queue_response(in);
    }
    /* Suspended on this first call, it would try to read on resuming, and take a half-closed
     * connection for a lost one. It calls again at once, no longer waiting to read. */
    if (in->idled)
        inbound_suspend(in);
    in->idled = true;
    return MHD_YES;
}

enum MHD_Result exchange_on_progress(void *arg, struct MHD_Connection *mhd, const char *path,
                                     const char *method, const char *version, const char *bytes,
                                     size_t *len, void **context)
{
    (void)arg, (void)mhd, (void)path;
    struct inbound *in = *context;
    if (in->dropped)
        return MHD_NO;
    if (in->exchange.upload.state == STREAM_OPEN)
        task_defer(in->exchange.loop, &in->prompt);
    if (!in->announced) {
        in->http_1_0 = strcmp(version, MHD_HTTP_VERSION_1_0) == 0;
        return on_head(in, method);
    }
    if (*len == 0)
        return on_body_end(in);
    stream_write(&in->exchange.upload, (struct str){bytes, *len});
    *len = 0;
    if (stream_full(&in->exchange.upload))
        inbound_suspend(in);
    return MHD_YES;
}

/* Ending */

static void destroy(struct inbound *in)
{
    if (in->connection->unannounced == in)
        in->connection->unannounced = NULL;
    list_remove(&in->link);
    arena_free(&in->exchange.arena);
    stream_free(&in->exchange.upload);
    connection_release(in->connection);
    free(in);
}

void exchange_on_end(void *arg, struct MHD_Connection *mhd, void **context,
                     enum MHD_RequestTerminationCode code)
{
    (void)arg, (void)mhd;
    struct inbound *in = *context;
    if (!in)
        return;
    *context = NULL;
    if (code == MHD_REQUEST_TERMINATED_WITH_ERROR && !in->announced)
        in->connection->cut_short = true; /* libmicrohttpd has refused it by itself */
    struct exchange *exchange = &in->exchange;
    exchange->over = true;
    in->suspended = false;
    task_cancel(&in->resume);
    task_cancel(&in->prompt);
    exchange->upload.writer = NULL;
    stream_end(&exchange->upload, STREAM_BROKEN);
    if (in->stream)
        stream_abandon(in->stream);
    if (in->released || !in->announced)
        destroy(in);
    else
        task_defer(exchange->loop, exchange->owner);
}

void exchange_release(struct exchange *exchange)
{
    struct inbound *in = inbound_of(exchange);
    if (exchange->upload.reader == exchange->owner)
        exchange->upload.reader = NULL;
    exchange->owner = NULL;
    in->released = true;
    if (exchange->over)
        destroy(in);
}

void exchange_drop(struct list *link)
{
    struct inbound *in = CONTAINER(link, struct inbound, link);
    in->dropped = true;
    inbound_resume(in);
}

int exchange_take_socket(struct exchange *exchange)
{
    struct inbound *in = inbound_of(exchange);
    const struct arrival *arrival = &in->connection->arrival;
    if (exchange->over)
        return -1;
    int fd = arrival->real_fd >= 0 ? arrival->real_fd : fcntl(arrival->fd, F_DUPFD_CLOEXEC, 0);
    in->connection->taken = fd >= 0;
    exchange_drop(&in->link);
    return fd;
}

bool exchange_hung_up(struct exchange *exchange)
{
    return exchange->over ||
           socket_state(inbound_of(exchange)->connection->arrival.fd) != SOCKET_OPEN;
}

bool exchange_awaited(const struct list *link)
{
    const struct inbound *in = CONTAINER(link, struct inbound, link);
    return in->announced && !in->exchange.over;
}

void exchange_check_client(struct list *link)
{
    struct inbound *in = CONTAINER(link, struct inbound, link);
    enum socket_state state =
        in->suspended ? socket_state(in->connection->arrival.fd) : SOCKET_OPEN;
    if (state == SOCKET_OPEN)
        return;
    in->half_closed_ms += SWEEP_MS;
    if (state == SOCKET_BROKEN || in->half_closed_ms > HALF_CLOSED_LIMIT_MS)
        exchange_drop(link);
}
