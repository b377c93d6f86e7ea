/* What the queue's own files share. */
#ifndef QUEUE_INTERNAL_H
#define QUEUE_INTERNAL_H

#include "queue/index.h"
#include "queue/item_file.h"
#include "queue/sync.h"

#include <pthread.h>

struct queue {
    char *path;
    int dir;
    struct shared_sync new_names; /* of the directory, for queue_push() */
    struct queue_options options;

    /* Held, disk waits included, by whoever reads or changes a stored item's file. Its holder may
     * keep a slot pointer, since nobody else removes one. Taken before `lock`. */
    pthread_mutex_t files;
    /* Guards what follows. Never held across a disk wait, because event loops take it. */
    pthread_mutex_t lock;
    struct index index;
    uint64_t last_id;
};

/* Reads the directory into an empty queue. */
bool queue_recover(struct queue *queue, struct error *err);

/* For people, with the path of the file. */
const char *queue_damage_reason(struct arena *arena, const struct queue *queue, const char *name);

#endif
