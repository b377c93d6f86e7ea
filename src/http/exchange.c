/* Turns libmicrohttpd's repeated callbacks for a request into an exchange that its owner can
 * answer at any time. While the owner is busy the connection is suspended. */
#include "http/listener_internal.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>

#define BLOCK_SIZE ((size_t)32 << 10)
/* What libmicrohttpd takes from a connection's memory for each header and cookie of a request, and
 * for what else is in the two heads. */
#define FIELD_OVERHEAD 64
#define HEAD_OVERHEAD 512
#define LEAST_REPLY_MEMORY 1024 /* enough for the head of an error */
/* A client that has stopped sending may have gone, or may be waiting, as `nc` does. */
#define HALF_CLOSED_LIMIT_MS 30000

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

static struct inbound *inbound_of(struct exchange *exchange)
{
    return CONTAINER(exchange, struct inbound, exchange);
}

static void suspend(struct inbound *in)
{
    if (in->suspended)
        return;
    in->suspended = true;
    MHD_suspend_connection(in->mhd);
    if (!in->listener->sweep.slot)
        timer_start(in->exchange.loop, &in->listener->sweep, SWEEP_MS);
}

static void resume(void *arg)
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

/* The request */

static void note_flaw(struct exchange *exchange, unsigned status, const char *flaw)
{
    if (!exchange->flaw) {
        exchange->flaw_status = status;
        exchange->flaw = flaw;
    }
}

static size_t size_of(const struct header *field)
{
    return strlen(field->name) + strlen(field->value) + strlen(": \r\n");
}

static enum MHD_Result copy_header(void *arg, enum MHD_ValueKind kind, const char *name,
                                   const char *value)
{
    (void)kind;
    struct inbound *in = arg;
    struct arena *arena = &in->exchange.arena;
    struct header field = {arena_text(arena, str_of(name)),
                           arena_text(arena, str_trim(str_of(value)))};
    /* libmicrohttpd 0.9 adds the rest of a folded value to the name, which it moves to do so. */
    if (value && (uintptr_t)name > (uintptr_t)value)
        note_flaw(&in->exchange, 400, "a header is folded over several lines");
    if (!header_is_valid(&field))
        note_flaw(&in->exchange, 400, "a header is malformed");
    in->head_size += size_of(&field);
    headers_add(arena, &in->exchange.headers, field.name, field.value);
    return MHD_YES;
}

/* libmicrohttpd tolerates framing that an origin might read differently: request smuggling. */
static void check_framing(struct exchange *exchange)
{
    size_t codings = 0, hosts = 0;
    HEADERS_EACH (field, &exchange->headers) {
        codings += header_is(field, "Transfer-Encoding");
        hosts += header_is(field, "Host");
    }
    struct str coding = str_of(headers_get(&exchange->headers, "Transfer-Encoding"));
    int64_t length = headers_content_length(&exchange->headers);
    if (length == LENGTH_INVALID)
        note_flaw(exchange, 400, "the request has conflicting Content-Length headers");
    if (codings > 0 && length != LENGTH_UNKNOWN)
        note_flaw(exchange, 400, "the request has both Content-Length and Transfer-Encoding");
    if (codings > 1 || (codings == 1 && !str_is_nocase(coding, "chunked")))
        note_flaw(exchange, 400, "the only Transfer-Encoding supported is chunked");
    if (hosts > 1)
        note_flaw(exchange, 400, "the request has more than one Host header");

    exchange->upload.length = codings > 0 ? LENGTH_UNKNOWN : length > 0 ? length : 0;
    if (exchange->upload.length == 0)
        stream_end(&exchange->upload, STREAM_COMPLETE);
}

static enum MHD_Result count_field(void *total, enum MHD_ValueKind kind, const char *name,
                                   const char *value)
{
    (void)kind;
    *(size_t *)total += FIELD_OVERHEAD + size_of(&(struct header){name, value ? value : ""});
    return MHD_YES;
}

/* What the request has taken of its connection's memory so far. */
static size_t request_memory(const struct inbound *in)
{
    size_t total = HEAD_OVERHEAD + strlen(in->exchange.target) + in->head_size +
                   FIELD_OVERHEAD * in->exchange.headers.count;
    MHD_get_connection_values(in->mhd, MHD_COOKIE_KIND | MHD_FOOTER_KIND, count_field, &total);
    return total;
}

static void announce(struct inbound *in, const char *method)
{
    struct exchange *exchange = &in->exchange;
    exchange->method = arena_text(&exchange->arena, str_of(method));
    if (!header_is_valid(&(struct header){method, ""}))
        note_flaw(exchange, 400, "the method is malformed");
    MHD_get_connection_values(in->mhd, MHD_HEADER_KIND, copy_header, in);
    if (in->head_size + strlen(exchange->target) > HEADERS_LIMIT)
        note_flaw(exchange, 431, "the request's headers are over the limit of 64 KiB");
    if (request_memory(in) + LEAST_REPLY_MEMORY > in->connection->daemon->memory)
        note_flaw(exchange, 431, "the request's headers leave this connection no room for a reply");
    check_framing(exchange);
    in->announced = true;
    in->connection->unannounced = NULL;
    in->listener->on_request(in->listener->arg, exchange);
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
    in->resume = (struct task){.run = resume, .arg = in};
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

/* The response */

/* libmicrohttpd leaves the socket open after an error in a chunked body, so end it here. Where
 * closing is how a body ends, only a reset shows that it was cut short. */
static ssize_t break_off(const struct inbound *in)
{
    struct sockaddr nowhere = {.sa_family = AF_UNSPEC};
    bool ends_by_closing = in->http_1_0 && in->stream->length < 0;
    if (!ends_by_closing ||
        connect(connection_socket(in->connection), &nowhere, sizeof nowhere) != 0)
        shutdown(in->connection->arrival.fd, SHUT_RDWR);
    return MHD_CONTENT_READER_END_WITH_ERROR;
}

static ssize_t read_stream(void *arg, uint64_t position, char *out, size_t room)
{
    (void)position;
    struct inbound *in = arg;
    if (in->dropped)
        return break_off(in);
    size_t len = stream_read(in->stream, out, room);
    if (len > 0)
        return (ssize_t)len;
    if (in->stream->state == STREAM_OPEN) {
        suspend(in);
        return 0;
    }
    return in->stream->state == STREAM_COMPLETE ? MHD_CONTENT_READER_END_OF_STREAM : break_off(in);
}

static struct MHD_Response *create_response(struct inbound *in)
{
    struct str body = in->stream ? stream_peek(in->stream) : in->response.body;
    /* From a buffer, the body goes out in one call with the head. */
    bool is_whole = !in->stream || (in->stream->state == STREAM_COMPLETE && body.len &&
                                    in->stream->length == (int64_t)body.len);
    if (is_whole)
        return must(
            MHD_create_response_from_buffer(body.len, (void *)body.ptr, MHD_RESPMEM_PERSISTENT));
    int64_t length = in->stream->length;
    struct MHD_Response *response = must(MHD_create_response_from_callback(
        length < 0 ? MHD_SIZE_UNKNOWN : (uint64_t)length, BLOCK_SIZE, read_stream, in, NULL));
    /* Without a length it would send a last chunk where no body is allowed. It can be kept from
     * that only by making it close the connection. */
    bool bodiless = in->response.status == 304 || strcmp(in->exchange.method, "HEAD") == 0;
    if (bodiless && length < 0)
        MHD_set_response_options(response, MHD_RF_HTTP_VERSION_1_0_ONLY, MHD_RO_END);
    return response;
}

static struct MHD_Response *make_response(struct inbound *in)
{
    struct MHD_Response *response = create_response(in);
    HEADERS_EACH (field, &in->response.headers)
        if (!header_is(field, "Content-Length")) /* It refuses "", but " " means the same. */
            MHD_add_response_header(response, field->name, *field->value ? field->value : " ");
    if (in->connection->arrival.pair_fd >= 0)
        MHD_add_response_header(response, "Connection", "close");
    return response;
}

void mould_clear(struct mould *mould)
{
    if (mould->made)
        MHD_destroy_response(mould->made);
    mould->made = NULL;
}

static struct MHD_Response *moulded_response(struct inbound *in)
{
    struct mould *mould = in->mould;
    uint64_t print = in->response.headers.count;
    HEADERS_EACH (field, &in->response.headers)
        print = hash64(print, str_of(field->value));
    if (print != mould->print)
        mould_clear(mould);
    if (!mould->made)
        *mould = (struct mould){make_response(in), print};
    return mould->made;
}

static enum MHD_Result queue_response(struct inbound *in)
{
    if (in->mould)
        return MHD_queue_response(in->mhd, in->response.status, moulded_response(in));
    struct MHD_Response *response = make_response(in);
    enum MHD_Result result = MHD_queue_response(in->mhd, in->response.status, response);
    MHD_destroy_response(response);
    return result;
}

bool exchange_has_room(struct exchange *exchange, const struct headers *headers)
{
    const struct inbound *in = inbound_of(exchange);
    size_t needed = request_memory(in);
    HEADERS_EACH (field, headers)
        needed += size_of(field);
    return needed <= in->connection->daemon->memory;
}

void exchange_respond(struct exchange *exchange, const struct response *response,
                      struct stream *stream)
{
    struct inbound *in = inbound_of(exchange);
    if (exchange->over)
        return;
    in->response = *response;
    in->stream = stream;
    if (stream) {
        stream->reader = &in->resume;
        /* Nothing can be sent before the request ends; an origin that echoes must not stall. */
        stream_set_window(stream,
                          exchange->upload.state == STREAM_OPEN ? BODY_LIMIT : STREAM_WINDOW);
    }
    if (exchange->upload.state == STREAM_OPEN && exchange->upload.reader == exchange->owner)
        stream_abandon(&exchange->upload);
    resume(in);
}

void exchange_respond_in(struct exchange *exchange, const struct response *response,
                         struct mould *mould)
{
    inbound_of(exchange)->mould = mould;
    exchange_respond(exchange, response, NULL);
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
    return queue_response(in);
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
        return queue_response(in);
    }
    /* Suspended on this first call, it would try to read on resuming, and take a half-closed
     * connection for a lost one. It calls again at once, no longer waiting to read. */
    if (in->idled)
        suspend(in);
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
        suspend(in);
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
    resume(in);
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
