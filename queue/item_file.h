/* How an item is kept on disk; docs/queue-format.md describes it. Private to the queue. No
 * shared state.
 *
 * The state is in the file's name, so changing it is one rename, which works on a full disk. So is
 * the lane, so that even a file damaged beyond reading keeps its place in line. */
#ifndef QUEUE_ITEM_FILE_H
#define QUEUE_ITEM_FILE_H

#include "queue/queue.h"

struct item_name {
    char text[64];
};

struct item_name item_file_name(uint64_t id, uint64_t lane, enum queue_state state);
/* Sets id, lane and state. False if the name is not an item's. */
bool item_file_parse_name(const char *name, struct queue_item *item);

/* The item must fit. */
struct str item_file_encode(struct arena *arena, const struct queue_item *item);
/* The length that item_file_encode() would give. */
uint64_t item_file_size(const struct queue_item *item);
/* Whether a file of this size can be written whole and read back. */
bool item_file_fits(uint64_t size, struct error *err);

enum item_condition {
    ITEM_SOUND,
    ITEM_BAD_PAYLOAD, /* the other fields are filled in */
    ITEM_BAD,
    ITEM_TOO_NEW,
};

/* `item` must have the fields from its name. Payload and result point into `bytes`. */
enum item_condition item_file_decode(struct arena *arena, struct str bytes,
                                     struct queue_item *item);

#endif
