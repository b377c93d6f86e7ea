#include "base/batcher.h"

#include "base/arena.h"

#include <stdlib.h>

struct batch {
    struct arena arena;
    void **items;
    size_t count;
};

struct batcher {
    struct loop *loop;
    struct pool *pool;
    batch_fn *work;
    loop_fn *done;
    struct task dispatch;
    struct batch next, away;
};

static void do_work(void *arg)
{
    struct batcher *batcher = arg;
    batcher->work(batcher->away.items, batcher->away.count);
}

static void come_back(void *arg)
{
    struct batcher *batcher = arg;
    struct batch back = batcher->away;
    batcher->away = (struct batch){0};
    if (batcher->next.count)
        task_defer(batcher->loop, &batcher->dispatch);
    for (size_t i = 0; i < back.count; i++)
        batcher->done(back.items[i]);
    arena_free(&back.arena);
}

static void dispatch(void *arg)
{
    struct batcher *batcher = arg;
    batcher->away = batcher->next;
    batcher->next = (struct batch){0};
    pool_run(batcher->pool, do_work, batcher->loop, come_back, batcher);
}

struct batcher *batcher_new(struct loop *loop, struct pool *pool, batch_fn *work, loop_fn *done)
{
    struct batcher *batcher = xalloc(sizeof *batcher);
    *batcher = (struct batcher){
        .loop = loop,
        .pool = pool,
        .work = work,
        .done = done,
        .dispatch = {.run = dispatch, .arg = batcher},
    };
    return batcher;
}

void batcher_free(struct batcher *batcher)
{
    free(batcher);
}

void batcher_add(struct batcher *batcher, void *item)
{
    struct batch *next = &batcher->next;
    next->items = arena_extend(&next->arena, next->items, next->count, sizeof item);
    next->items[next->count++] = item;
    if (!batcher->away.count)
        task_defer(batcher->loop, &batcher->dispatch);
}
