#include "base/pack.h"

#include <string.h>

void pack_u64(struct buf *out, uint64_t value)
{
    uint8_t bytes[8];
    for (int i = 0; i < 8; i++)
        bytes[i] = (uint8_t)(value >> (8 * i));
    buf_add(out, bytes, sizeof bytes);
}

void pack_str(struct buf *out, struct str value)
{
    pack_u64(out, value.len);
    buf_add_str(out, value);
}

void pack_text(struct buf *out, const char *value)
{
    pack_str(out, str_of(value));
}

void pack_hashes(struct buf *out, struct hashes values)
{
    pack_u64(out, values.count);
    for (size_t i = 0; i < values.count; i++)
        pack_u64(out, values.items[i]);
}

void pack_digest(struct buf *out, const struct digest *value)
{
    buf_add(out, value->bytes, DIGEST_SIZE);
}

static struct str take(struct unpacker *in, uint64_t len)
{
    if (in->failed || len > in->rest.len) {
        in->failed = true;
        return str_of("");
    }
    struct str taken = str_upto(in->rest, (size_t)len);
    in->rest = str_from(in->rest, (size_t)len);
    return taken;
}

uint64_t unpack_u64(struct unpacker *in)
{
    struct str bytes = take(in, 8);
    uint64_t value = 0;
    for (size_t i = 0; i < bytes.len; i++)
        value |= (uint64_t)(uint8_t)bytes.ptr[i] << (8 * i);
    return value;
}

struct str unpack_str(struct unpacker *in)
{
    return take(in, unpack_u64(in));
}

const char *unpack_text(struct unpacker *in)
{
    return arena_text(in->arena, unpack_str(in));
}

struct hashes unpack_hashes(struct unpacker *in)
{
    struct hashes values = {0};
    for (uint64_t left = unpack_u64(in); left > 0 && !in->failed; left--)
        hashes_add(in->arena, &values, unpack_u64(in));
    return values;
}

struct digest unpack_digest(struct unpacker *in)
{
    struct digest value = {{0}};
    struct str bytes = take(in, DIGEST_SIZE);
    memcpy(value.bytes, bytes.ptr, bytes.len);
    return value;
}
