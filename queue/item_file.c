#include "queue/item_file.h"

#include "base/pack.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAGIC "soapdish-queue\n"
#define FORMAT_VERSION 1
#define SIZE_LIMIT (BUF_DEFAULT_LIMIT / 2)

enum {
    FLAG_REPEATABLE = 1,
    FLAG_SWEEPING = 2,
};

const char *queue_state_name(enum queue_state state)
{
    static const char *const names[] = {
        [QUEUE_PENDING] = "pending",       [QUEUE_SENDING] = "sending",
        [QUEUE_NEEDS_AUTH] = "needs-auth", [QUEUE_FAILED] = "failed",
        [QUEUE_IN_DOUBT] = "in-doubt",     [QUEUE_DELIVERED] = "delivered",
        [QUEUE_DROPPED] = "dropped",
    };
    return names[state];
}

struct item_name item_file_name(uint64_t id, uint64_t lane, enum queue_state state)
{
    struct item_name name;
    snprintf(name.text, sizeof name.text, "%012" PRIu64 "-%016" PRIx64 ".%s", id, lane,
             queue_state_name(state));
    return name;
}

bool item_file_parse_name(const char *name, struct queue_item *item)
{
    char *end;
    item->id = strtoull(name, &end, 10);
    if (*end != '-' || item->id == 0)
        return false;
    item->lane = strtoull(end + 1, NULL, 16);
    for (item->state = QUEUE_PENDING; item->state <= QUEUE_DROPPED; item->state++)
        if (strcmp(name, item_file_name(item->id, item->lane, item->state).text) == 0)
            return true;
    return false;
}

/* Appends a section and its checksum, and frees it. */
static void pack_section(struct buf *out, struct buf *section)
{
    pack_str(out, buf_str(section));
    pack_u64(out, hash64(0, buf_str(section)));
    buf_free(section);
}

struct str item_file_encode(struct arena *arena, const struct queue_item *item)
{
    struct buf out = {0}, head = {0}, body = {0};
    pack_u64(&head, FORMAT_VERSION);
    pack_u64(&head, item->id);
    pack_u64(&head, item->lane);
    pack_u64(&head, (uint64_t)item->created);
    pack_u64(&head,
             (item->repeatable ? FLAG_REPEATABLE : 0) | (item->sweeping ? FLAG_SWEEPING : 0));
    pack_hashes(&head, item->records);
    pack_hashes(&head, item->labels);
    pack_text(&head, item->title);
    pack_text(&head, item->address);
    pack_text(&head, item->reason);
    pack_str(&body, item->payload);
    pack_str(&body, item->result);

    buf_add_text(&out, MAGIC);
    pack_section(&out, &head);
    pack_section(&out, &body);
    return arena_adopt(arena, &out);
}

uint64_t item_file_size(const struct queue_item *item)
{
    struct arena arena = {0};
    struct queue_item empty = *item;
    empty.payload = empty.result = str_of("");
    uint64_t size = item_file_encode(&arena, &empty).len + item->payload.len + item->result.len;
    arena_free(&arena);
    return size;
}

bool item_file_fits(uint64_t size, struct error *err)
{
    return size <= SIZE_LIMIT ||
           FAIL(err, "it is over the limit of %zu MiB for one write", SIZE_LIMIT >> 20);
}

/* A reader for the next section, which has failed already if the checksum is wrong. */
static struct unpacker unpack_section(struct unpacker *file)
{
    struct str section = unpack_str(file);
    bool sound = unpack_u64(file) == hash64(0, section) && !file->failed;
    return (struct unpacker){.rest = section, .arena = file->arena, .failed = !sound};
}

enum item_condition item_file_decode(struct arena *arena, struct str bytes, struct queue_item *item)
{
    struct unpacker file = {str_from(bytes, strlen(MAGIC)), arena, !str_starts(bytes, MAGIC)};
    struct unpacker head = unpack_section(&file);
    /* The version is under the checksum, so damage is not mistaken for a newer format. */
    if (unpack_u64(&head) > FORMAT_VERSION)
        return ITEM_TOO_NEW;
    if (unpack_u64(&head) != item->id || unpack_u64(&head) != item->lane)
        head.failed = true;
    item->created = (int64_t)unpack_u64(&head);
    uint64_t flags = unpack_u64(&head);
    item->repeatable = flags & FLAG_REPEATABLE;
    item->sweeping = flags & FLAG_SWEEPING;
    item->records = unpack_hashes(&head);
    item->labels = unpack_hashes(&head);
    item->title = unpack_text(&head);
    item->address = unpack_text(&head);
    item->reason = unpack_text(&head);
    if (head.failed)
        return ITEM_BAD;

    struct unpacker body = unpack_section(&file);
    item->payload = unpack_str(&body);
    item->result = unpack_str(&body);
    return body.failed || file.rest.len ? ITEM_BAD_PAYLOAD : ITEM_SOUND;
}
