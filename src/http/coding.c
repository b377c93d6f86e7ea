#include "http/coding.h"

#include <stdlib.h>

#define ZLIB_CONST
#include <zlib.h>

#define BLOCK_SIZE 4096

enum {
    WINDOW_ZLIB = MAX_WBITS,
    WINDOW_GZIP = MAX_WBITS + 16,
    WINDOW_EITHER = MAX_WBITS + 32,
    WINDOW_RAW = -MAX_WBITS,
};

static enum coding coding_named(struct str name)
{
    if (name.len == 0 || str_among(name, "identity none utf-8")) /* the last two are mistakes */
        return CODING_IDENTITY;
    if (str_among(name, "gzip x-gzip"))
        return CODING_GZIP;
    return str_is_nocase(name, "deflate") ? CODING_DEFLATE : CODING_OTHER;
}

enum coding coding_of(const struct headers *headers)
{
    enum coding coding = CODING_IDENTITY;
    HEADERS_EACH (field, headers) {
        if (!header_is(field, "Content-Encoding"))
            continue;
        enum coding layer = coding_named(str_of(field->value));
        if (layer != CODING_IDENTITY)
            coding = coding == CODING_IDENTITY ? layer : CODING_OTHER;
    }
    return coding;
}

/* True if all of the input was sound and fitted. Otherwise `out` has what could be read. */
static bool inflate_as(int window, struct str input, struct buf *out)
{
    z_stream stream = {.next_in = (const Bytef *)input.ptr, .avail_in = (uInt)input.len};
    int status = inflateInit2(&stream, window);
    while (status == Z_OK && !out->overflow) {
        Bytef block[BLOCK_SIZE];
        stream.next_out = block;
        stream.avail_out = sizeof block;
        status = inflate(&stream, Z_NO_FLUSH);
        buf_add(out, block, sizeof block - stream.avail_out);
        if (status == Z_STREAM_END && stream.avail_in > 0)
            status = inflateReset(&stream); /* gzip may have several members */
    }
    inflateEnd(&stream);
    return status == Z_STREAM_END && !out->overflow;
}

static bool decompress(enum coding coding, struct str input, struct buf *out)
{
    if (inflate_as(WINDOW_EITHER, input, out))
        return true;
    /* Some peers send "deflate" without the zlib wrapper that HTTP asks for. */
    return coding == CODING_DEFLATE && out->len == 0 && inflate_as(WINDOW_RAW, input, out);
}

bool coding_decode(struct arena *arena, enum coding coding, struct str body, struct str *plain,
                   struct error *err)
{
    *plain = body;
    if (coding == CODING_IDENTITY || body.len == 0)
        return true;
    if (coding == CODING_OTHER)
        return FAIL(err, "its Content-Encoding is neither gzip nor deflate");
    struct buf out = {.limit = BODY_LIMIT};
    if (!decompress(coding, body, &out)) {
        error_set(err, out.overflow ? "decompressed, it is over the limit of 16 MiB"
                                    : "its compressed data is damaged");
        buf_free(&out);
        return false;
    }
    *plain = arena_adopt(arena, &out);
    return true;
}

void coding_strip(struct arena *arena, struct headers *headers, struct str *body)
{
    if (coding_decode(arena, coding_of(headers), *body, body, NULL))
        headers_remove(headers, "Content-Encoding");
}

struct str coding_peek(struct arena *arena, enum coding coding, struct str start, size_t limit)
{
    if (coding == CODING_IDENTITY)
        return str_upto(start, limit);
    struct buf out = {.limit = limit + BLOCK_SIZE}; /* it takes a block whole or not at all */
    if (coding != CODING_OTHER)
        decompress(coding, start, &out);
    return str_upto(arena_adopt(arena, &out), limit);
}

struct str coding_encode(struct arena *arena, enum coding coding, struct str plain)
{
    if (coding != CODING_GZIP && coding != CODING_DEFLATE)
        return plain;
    z_stream stream = {.next_in = (const Bytef *)plain.ptr, .avail_in = (uInt)plain.len};
    if (deflateInit2(&stream, Z_BEST_SPEED, Z_DEFLATED,
                     coding == CODING_GZIP ? WINDOW_GZIP : WINDOW_ZLIB, 8,
                     Z_DEFAULT_STRATEGY) != Z_OK)
        abort(); /* out of memory */
    stream.avail_out = (uInt)deflateBound(&stream, plain.len);
    char *packed = arena_alloc(arena, stream.avail_out);
    stream.next_out = (Bytef *)packed;
    deflate(&stream, Z_FINISH);
    struct str result = {packed, stream.total_out};
    deflateEnd(&stream);
    return result;
}

/* Whether the parameters of a list item give it a weight above zero. */
static bool has_weight(struct str parameters)
{
    str_cut(&parameters, "=");
    struct str weight = str_trim(parameters);
    return weight.len == 0 || str_has_any(weight, "1 2 3 4 5 6 7 8 9");
}

bool coding_accepted(const struct headers *request, const char *name)
{
    bool by_default = str_is(str_of(name), "identity");
    for (struct str rest = str_of(headers_get(request, "Accept-Encoding")); rest.len;) {
        struct str item = str_cut(&rest, ",");
        struct str coding = str_trim(str_cut(&item, ";"));
        if (str_is_nocase(coding, name))
            return has_weight(item);
        if (str_is(coding, "*"))
            by_default = has_weight(item);
    }
    return by_default;
}

void coding_offer_known(struct arena *arena, struct headers *request)
{
    if (str_has_any(str_of(headers_get(request, "Accept-Encoding")), "br zstd compress *"))
        headers_set(arena, request, "Accept-Encoding",
                    coding_accepted(request, "gzip") ? "gzip" : "identity");
}
