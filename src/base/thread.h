/* Starts threads alike on every system. */
#ifndef BASE_THREAD_H
#define BASE_THREAD_H

#include <pthread.h>
#include <stdbool.h>

/* False, with errno set, on failure. */
bool thread_start(pthread_t *thread, void *(*run)(void *), void *arg);

#endif
