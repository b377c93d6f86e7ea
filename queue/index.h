/* What the queue knows in memory, and the rules of who goes next. Private to the queue, which
 * holds a lock around every call. It never touches the disk. */
#ifndef QUEUE_INDEX_H
#define QUEUE_INDEX_H

#include "base/list.h"
#include "base/map.h"
#include "queue/queue.h"

struct slot {
    struct queue_item item;      /* without payload; the slot owns what it points to */
    enum queue_state file_state; /* in the file's name; lags if a rename failed */
    uint64_t size;
    bool storing;    /* has its place in line, but is not on disk yet */
    uint64_t holder; /* see index_find_holders() */
    struct list in_order, in_lane;
};

struct lane {
    uint64_t id;
    struct list slots;          /* the unfinished ones, by in_lane */
    const struct slot *sending; /* or NULL. A retried item can come to stand ahead of it */
};

struct index {
    struct list waiting, finished; /* of slots, by in_order */
    size_t waiting_count, finished_count;
    uint64_t waiting_bytes, finished_bytes, highest_finished;
    struct map slots;  /* by id */
    struct map lanes;  /* by lane, to struct lane */
    struct map labels; /* by label, to a count */
};

void index_init(struct index *index);
void index_clear(struct index *index);

/* Adds a copy of `item` behind all others. */
struct slot *index_add(struct index *index, const struct queue_item *item, uint64_t size);
void index_remove(struct index *index, struct slot *slot);
struct slot *index_find(const struct index *index, uint64_t id);
/* A finished slot cannot be set to another state. */
void index_set_state(struct index *index, struct slot *slot, enum queue_state state,
                     const char *reason);
/* For a slot that is not finished. */
void index_set_size(struct index *index, struct slot *slot, uint64_t size);

bool state_is_finished(enum queue_state state);
/* A copy of its item, without records and labels, that outlives the slot. */
struct queue_item slot_summary(struct arena *arena, const struct slot *slot);

/* The slot to send, or NULL. */
struct slot *index_next(const struct index *index, uint64_t lane);
bool index_would_wait(const struct index *index, uint64_t lane, struct hashes records);
/* Sets each waiting slot's `holder` to the id of an item that it waits for, or 0. */
void index_find_holders(struct index *index);

#endif
