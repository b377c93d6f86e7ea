/* How a loop waits for its descriptors: with epoll, or else with poll(). For loop.c. */
#ifndef BASE_POLLER_H
#define BASE_POLLER_H

#include "base/loop.h"

struct poller;

/* NULL, with errno set, on failure. */
struct poller *poller_new(void);
void poller_free(struct poller *poller);
/* Call it before `watch->events` changes. False, with errno set, on failure. */
bool poller_change(struct poller *poller, struct watch *watch, unsigned events);
/* Waits for up to `timeout` milliseconds, or for ever if that is -1, and calls the ready watches.
 */
void poller_run(struct poller *poller, int timeout);

#endif
