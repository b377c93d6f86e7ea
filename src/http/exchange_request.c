/* Copies a request's head out of libmicrohttpd, and holds it to HTTP's rules and our limits. */
#include "http/exchange_internal.h"

#include <string.h>

/* What libmicrohttpd takes from a connection's memory for each header and cookie of a request, and
 * for what else is in the two heads. */
#define FIELD_OVERHEAD 64
#define HEAD_OVERHEAD 512
#define LEAST_REPLY_MEMORY 1024 /* enough for the head of an error */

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

void inbound_read_head(struct inbound *in, const char *method)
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
}

bool exchange_has_room(struct exchange *exchange, const struct headers *headers)
{
    const struct inbound *in = inbound_of(exchange);
    size_t needed = request_memory(in);
    HEADERS_EACH (field, headers)
        needed += size_of(field);
    return needed <= in->connection->daemon->memory;
}
