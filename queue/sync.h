/* One sync of a directory for all the threads that want one meanwhile. Safe from any thread. */
#ifndef QUEUE_SYNC_H
#define QUEUE_SYNC_H

#include "base/list.h"

#include <pthread.h>

struct shared_sync {
    pthread_mutex_t lock;
    pthread_cond_t ended;
    struct list waiting; /* for a sync that has yet to begin */
    bool under_way;
};

void shared_sync_init(struct shared_sync *sync);
void shared_sync_destroy(struct shared_sync *sync);
/* Blocks until a sync that began after this call has ended. If that fails, sets errno. */
bool shared_sync_run(struct shared_sync *sync, int fd);

#endif
