/* A durable FIFO, with one file for each item. It knows nothing of what the items mean.
 *
 * Items are ordered within a lane. A pending item may be sent when it is the first in its lane
 * that nothing holds back, and no other in the lane is being sent:
 *   - one that is being stored or sent, or needs authorisation, holds all behind it;
 *   - a failed or in-doubt one holds those that share a record with it, or all if it has none;
 *   - one that is held holds others in the same way;
 *   - a sweeping one is held by all before it.
 *
 * Every function is safe from any thread. Those marked "blocks" wait for the disk, and when they
 * succeed their change has been synced; the rest never wait for it. What is returned lives in the
 * arena passed in. Only one process may have a directory open for writing. */
#ifndef QUEUE_QUEUE_H
#define QUEUE_QUEUE_H

#include "base/error.h"
#include "base/hash.h"

#define QUEUE_MOST_ITEMS 100000
#define QUEUE_MOST_BYTES ((uint64_t)1 << 30)
#define QUEUE_HISTORY 1000 /* delivered and dropped items that keep their files */
#define QUEUE_HISTORY_BYTES ((uint64_t)64 << 20)

enum queue_state {
    QUEUE_PENDING,
    QUEUE_SENDING,
    QUEUE_NEEDS_AUTH,
    QUEUE_FAILED,
    QUEUE_IN_DOUBT,
    QUEUE_DELIVERED,
    QUEUE_DROPPED,
};

const char *queue_state_name(enum queue_state state);

struct queue_item {
    uint64_t id; /* from 1, rising, never used again */
    uint64_t lane;
    enum queue_state state;
    int64_t created;             /* wall clock */
    bool repeatable;             /* safe to send again when the outcome is unknown */
    bool sweeping;               /* it has no records, and may change any */
    struct hashes records;       /* what it changes */
    struct hashes labels;        /* by which readers find it */
    const char *title, *address; /* for people */
    const char *reason;          /* why it is in this state; may be empty */
    uint64_t revision;           /* changes when the payload does */
    bool interrupted;            /* it was being sent when an earlier process ended */
    /* Filled in by queue_load() only: */
    struct str payload, result;
};

struct queue;

struct queue_options {
    bool read_only;     /* look, but repair nothing and allow no change */
    bool may_be_absent; /* a directory that cannot be made gives an empty queue, for reading only */
    size_t most_items;  /* 0 for the defaults above */
    uint64_t most_bytes;
};

/* Blocks. An item that was being sent when the last process ended is now in doubt, or pending if
 * it is repeatable. A damaged one is kept, as failed. One from a newer version is an error. */
struct queue *queue_open(const char *path, struct queue_options options, struct error *err);
/* Takes NULL. No other call may be under way. */
void queue_close(struct queue *queue);

/* Blocks. Stores a copy of the item as pending, and sets its id. */
bool queue_push(struct queue *queue, struct queue_item *item, struct error *err);

/* Whether a new item with these records would have to wait for others. */
bool queue_would_wait(struct queue *queue, uint64_t lane, struct hashes records);
/* The same for a sweeping one. */
bool queue_lane_has_items(struct queue *queue, uint64_t lane);
/* Whether an item that has yet to take effect, or may have, carries one of the labels. */
bool queue_has_label(struct queue *queue, struct hashes labels);
/* The ids, in order, of the unfinished items that carry one. This looks at every item. */
struct hashes queue_find_labelled(struct queue *queue, struct arena *arena, struct hashes labels);

/* The lanes that have items. */
struct hashes queue_lanes(struct queue *queue, struct arena *arena);
/* The id of the item to send next, or 0. */
uint64_t queue_next(struct queue *queue, uint64_t lane);

/* Blocks. Also finds recently delivered items. */
bool queue_load(struct queue *queue, struct arena *arena, uint64_t id, struct queue_item *item,
                struct error *err);
/* Blocks. For the sender, when the next item does not load. If damage is why, makes it failed and
 * fills in `item` as queue_list() would. The file is left as it is. */
bool queue_fail_if_damaged(struct queue *queue, struct arena *arena, uint64_t id,
                           struct queue_item *item);

/* Blocks. Call just before the first byte of a loaded item leaves. Fails, and then nothing may be
 * sent, if the item has changed or is no longer next, or if the disk cannot record this. */
bool queue_begin(struct queue *queue, const struct queue_item *item, struct error *err);

/* Blocks. Records the outcome for a loaded item: its state, reason and result. If the disk fails,
 * the outcome still holds until the process ends, and after that the item is in doubt. Refuses an
 * item that has finished or changed since it was loaded, which one that has begun cannot have. */
bool queue_settle(struct queue *queue, const struct queue_item *item, struct error *err);

/* Says why a pending item still waits. Kept in memory only. */
void queue_explain(struct queue *queue, uint64_t id, const char *reason);

/* Block, and refuse an item that is being sent or is finished. */
bool queue_replace_payload(struct queue *queue, uint64_t id, struct str payload, struct error *err);
bool queue_retry(struct queue *queue, uint64_t id, struct error *err);
bool queue_drop(struct queue *queue, uint64_t id, struct error *err);

/* The unfinished items in order, without payloads, records and labels. */
size_t queue_list(struct queue *queue, struct arena *arena, struct queue_item **items);

struct queue_choice {
    unsigned states;  /* 1 << state, for each that is wanted; 0 for all */
    const char *text; /* to find in the title or address, in any case; or NULL */
    size_t offset, limit;
};

/* The same for some of them. */
size_t queue_choose(struct queue *queue, struct arena *arena, struct queue_choice choice,
                    struct queue_item **items);

struct queue_totals {
    size_t items[QUEUE_DELIVERED]; /* in each unfinished state */
    uint64_t bytes;
    int64_t oldest; /* when the first of them was created; 0 if there is none */
};

struct queue_totals queue_totals(struct queue *queue);

#endif
