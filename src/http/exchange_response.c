/* Hands the owner's response to libmicrohttpd, whole or as a stream. */
#include "http/exchange_internal.h"

#include <string.h>

#define BLOCK_SIZE ((size_t)32 << 10)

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
        inbound_suspend(in);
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

enum MHD_Result inbound_queue_response(struct inbound *in)
{
    if (in->mould)
        return MHD_queue_response(in->mhd, in->response.status, moulded_response(in));
    struct MHD_Response *response = make_response(in);
    enum MHD_Result result = MHD_queue_response(in->mhd, in->response.status, response);
    MHD_destroy_response(response);
    return result;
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
    inbound_resume(in);
}

void exchange_respond_in(struct exchange *exchange, const struct response *response,
                         struct mould *mould)
{
    inbound_of(exchange)->mould = mould;
    exchange_respond(exchange, response, NULL);
}
