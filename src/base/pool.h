/* Threads for work that would block an event loop. Jobs start in the order given, and threads are
 * created as they are needed. pool_run() is safe from any thread. */
#ifndef BASE_POOL_H
#define BASE_POOL_H

#include "base/loop.h"

struct pool;

struct pool *pool_new(size_t most_threads);
/* Finishes the jobs that remain. Their loops must still exist. */
void pool_free(struct pool *pool);

/* Calls `work(arg)` on a pool thread and then, unless it is NULL, `done(arg)` on `loop`. */
void pool_run(struct pool *pool, loop_fn *work, struct loop *loop, loop_fn *done, void *arg);
/* Ends the threads that are idle, but leaves at least one, and waits until they have gone. Each
 * holds on to a stack and to the allocator's spare blocks. Call it on the thread that will free the
 * pool. */
void pool_trim(struct pool *pool);

#endif
