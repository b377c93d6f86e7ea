/* Takes work that is cheaper in bulk from a loop to a pool, in order.
 *
 * What is added in one turn of the loop goes together, and so does what is added while a batch is
 * away. Nothing waits for more to come. A batcher belongs to its loop's thread. */
#ifndef BASE_BATCHER_H
#define BASE_BATCHER_H

#include "base/pool.h"

typedef void batch_fn(void **items, size_t count);

struct batcher;

/* `work` is called on a pool thread, and then `done` on the loop for each item. */
struct batcher *batcher_new(struct loop *loop, struct pool *pool, batch_fn *work, loop_fn *done);
/* All that was added must be done. */
void batcher_free(struct batcher *batcher);

void batcher_add(struct batcher *batcher, void *item);

#endif
