#include "base/poller.h"

#ifndef HAVE_EPOLL

#include "base/mem.h"

#include <poll.h>
#include <stdlib.h>

#define TROUBLE (POLLERR | POLLHUP | POLLNVAL)

/* Two arrays in step. A cancelled watch leaves a gap until the next wait, so that nothing moves
 * while watches are being called. */
struct poller {
    struct pollfd *polled;
    struct watch **watches;
    size_t count, capacity;
};

struct poller *poller_new(void)
{
    return xalloc(sizeof(struct poller));
}

void poller_free(struct poller *poller)
{
    if (!poller)
        return;
    free(poller->polled);
    free(poller->watches);
    free(poller);
}

static void append(struct poller *poller, struct watch *watch)
{
    if (poller->count == poller->capacity) {
        poller->capacity = poller->capacity * 2 + 16;
        poller->polled = xresize(poller->polled, poller->capacity, sizeof(struct pollfd));
        poller->watches = xresize(poller->watches, poller->capacity, sizeof(struct watch *));
    }
    watch->slot = poller->count++;
    poller->polled[watch->slot] = (struct pollfd){.fd = watch->fd};
}

bool poller_change(struct poller *poller, struct watch *watch, unsigned events)
{
    if (!watch->events)
        append(poller, watch);
    poller->watches[watch->slot] = events ? watch : NULL;
    poller->polled[watch->slot].events =
        (short)((events & LOOP_READ ? POLLIN : 0) | (events & LOOP_WRITE ? POLLOUT : 0));
    return true;
}

static void close_gaps(struct poller *poller)
{
    size_t kept = 0;
    for (size_t i = 0; i < poller->count; i++) {
        struct watch *watch = poller->watches[i];
        if (!watch)
            continue;
        watch->slot = kept++;
        poller->watches[watch->slot] = watch;
        poller->polled[watch->slot] = poller->polled[i];
    }
    poller->count = kept;
}

void poller_run(struct poller *poller, int timeout)
{
    close_gaps(poller);
    size_t count = poller->count;
    if (poll(poller->polled, (nfds_t)count, timeout) <= 0)
        return;
    for (size_t i = 0; i < count; i++) {
        struct watch *watch = poller->watches[i];
        int seen = poller->polled[i].revents;
        unsigned events = (seen & (POLLIN | TROUBLE) ? LOOP_READ : 0) |
                          (seen & (POLLOUT | TROUBLE) ? LOOP_WRITE : 0);
        if (watch && (events & watch->events))
            watch->ready(watch->arg, events & watch->events);
    }
}

#endif
