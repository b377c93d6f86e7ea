#include "queue/sync.h"

#include "base/descriptor.h"
#include "base/mem.h"

#include <errno.h>

struct waiter {
    struct list link; /* in no list once it has its result */
    int error;
};

void shared_sync_init(struct shared_sync *sync)
{
    pthread_mutex_init(&sync->lock, NULL);
    pthread_cond_init(&sync->ended, NULL);
    list_init(&sync->waiting);
    sync->under_way = false;
}

void shared_sync_destroy(struct shared_sync *sync)
{
    pthread_cond_destroy(&sync->ended);
    pthread_mutex_destroy(&sync->lock);
}

/* With the lock held. Those who come meanwhile fall behind the marker. */
static void sync_for_all(struct shared_sync *sync, int fd)
{
    struct list marker;
    list_append(&sync->waiting, &marker);
    sync->under_way = true;
    pthread_mutex_unlock(&sync->lock);
    int error = descriptor_sync(fd) ? 0 : errno;
    pthread_mutex_lock(&sync->lock);
    while (sync->waiting.next != &marker) {
        CONTAINER(sync->waiting.next, struct waiter, link)->error = error;
        list_remove(sync->waiting.next);
    }
    list_remove(&marker);
    sync->under_way = false;
    pthread_cond_broadcast(&sync->ended);
}

bool shared_sync_run(struct shared_sync *sync, int fd)
{
    struct waiter self = {0};
    pthread_mutex_lock(&sync->lock);
    list_append(&sync->waiting, &self.link);
    while (list_linked(&self.link)) {
        if (sync->under_way)
            pthread_cond_wait(&sync->ended, &sync->lock);
        else
            sync_for_all(sync, fd);
    }
    pthread_mutex_unlock(&sync->lock);
    errno = self.error;
    return !self.error;
}
