#include "base/poller.h"

#ifdef HAVE_EPOLL

#include "base/mem.h"

#include <stdlib.h>
#include <sys/epoll.h>
#include <unistd.h>

#define BATCH 128

struct poller {
    int epoll;
    struct epoll_event batch[BATCH]; /* being dispatched */
    int batch_count;
};

struct poller *poller_new(void)
{
    int epoll = epoll_create1(EPOLL_CLOEXEC);
    if (epoll < 0)
        return NULL;
    struct poller *poller = xalloc(sizeof *poller);
    poller->epoll = epoll;
    return poller;
}

void poller_free(struct poller *poller)
{
    if (poller)
        close(poller->epoll);
    free(poller);
}

bool poller_change(struct poller *poller, struct watch *watch, unsigned events)
{
    for (int i = 0; !events && i < poller->batch_count; i++)
        if (poller->batch[i].data.ptr == watch)
            poller->batch[i].data.ptr = NULL;
    struct epoll_event event = {
        .events = (events & LOOP_READ ? EPOLLIN : 0) | (events & LOOP_WRITE ? EPOLLOUT : 0),
        .data.ptr = watch,
    };
    int operation = !events ? EPOLL_CTL_DEL : watch->events ? EPOLL_CTL_MOD : EPOLL_CTL_ADD;
    return epoll_ctl(poller->epoll, operation, watch->fd, &event) == 0;
}

void poller_run(struct poller *poller, int timeout)
{
    poller->batch_count = epoll_wait(poller->epoll, poller->batch, BATCH, timeout);
    for (int i = 0; i < poller->batch_count; i++) {
        struct watch *watch = poller->batch[i].data.ptr;
        uint32_t seen = poller->batch[i].events;
        unsigned events = (seen & (EPOLLIN | EPOLLERR | EPOLLHUP) ? LOOP_READ : 0) |
                          (seen & (EPOLLOUT | EPOLLERR | EPOLLHUP) ? LOOP_WRITE : 0);
        if (watch && (events & watch->events))
            watch->ready(watch->arg, events & watch->events);
    }
    poller->batch_count = 0;
}

#endif
