#include "offline/write.h"

#include <inttypes.h>

#define FORMAT_VERSION 2

struct str write_encode(struct arena *arena, const struct write *write)
{
    struct buf out = {0};
    pack_u64(&out, FORMAT_VERSION);
    pack_request(&out, &write->request);
    pack_hashes(&out, write->outdates);
    pack_u64(&out, write->cacheable);
    pack_digest(&out, &write->key);
    pack_hashes(&out, write->tags);
    pack_text(&out, write->temporary_id);
    pack_xpath(&out, write->generated);
    pack_u64(&out, write->for_remote);
    pack_u64(&out, write->plain);
    return arena_adopt(arena, &out);
}

bool write_decode(struct arena *arena, struct str payload, struct write *write, struct error *err)
{
    struct unpacker in = {payload, arena, false};
    uint64_t version = unpack_u64(&in);
    if (version > FORMAT_VERSION)
        return FAIL(err, "a newer version of soapdish stored it");
    write->request = unpack_request(&in);
    write->outdates = unpack_hashes(&in);
    write->cacheable = unpack_u64(&in);
    write->key = unpack_digest(&in);
    write->tags = unpack_hashes(&in);
    write->temporary_id = unpack_text(&in);
    write->generated = unpack_xpath(&in);
    write->for_remote = version >= 2 && unpack_u64(&in);
    write->plain = version >= 2 && unpack_u64(&in);
    return !in.failed || FAIL(err, "its request cannot be read");
}

bool write_load(struct queue *queue, struct arena *arena, uint64_t id, struct queue_item *item,
                struct write *write, struct error *err)
{
    return queue_load(queue, arena, id, item, err) &&
           (write_decode(arena, item->payload, write, err) ||
            FAIL_WITHIN(err, "write %" PRIu64, id));
}

struct str write_encode_reply(struct arena *arena, const struct response *reply)
{
    struct buf out = {0};
    pack_response(&out, reply);
    return arena_adopt(arena, &out);
}

bool write_decode_reply(struct arena *arena, struct str result, struct response *reply)
{
    struct unpacker in = {result, arena, false};
    *reply = unpack_response(&in);
    return !in.failed;
}
