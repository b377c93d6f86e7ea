#include "base/pool.h"

#include "base/thread.h"

#include <pthread.h>
#include <stdlib.h>

struct job {
    struct list link;
    loop_fn *work, *done;
    struct loop *loop;
    void *arg;
};

struct pool {
    pthread_mutex_t lock;
    pthread_cond_t changed;
    struct list jobs, hands;
    size_t unfinished, hand_count, most_hands;
    bool closing;
};

/* One of a pool's threads. Its lock guards the flags. */
struct hand {
    struct list link;
    struct pool *pool;
    pthread_t thread;
    bool busy, dismissed;
};

static void hand_back(struct job *job)
{
    if (job->done)
        loop_post(job->loop, job->done, job->arg);
    free(job);
}

/* NULL once it is dismissed, or the pool is closing and has nothing left. */
static struct job *await_job(struct hand *hand)
{
    struct pool *pool = hand->pool;
    struct job *job = NULL;
    pthread_mutex_lock(&pool->lock);
    while (list_empty(&pool->jobs) && !pool->closing && !hand->dismissed)
        pthread_cond_wait(&pool->changed, &pool->lock);
    hand->busy = !list_empty(&pool->jobs) && !hand->dismissed;
    if (hand->busy) {
        job = CONTAINER(pool->jobs.next, struct job, link);
        list_remove(&job->link);
    }
    pthread_mutex_unlock(&pool->lock);
    return job;
}

static void *serve_jobs(void *arg)
{
    struct hand *hand = arg;
    for (struct job *job; (job = await_job(hand));) {
        job->work(job->arg);
        pthread_mutex_lock(&hand->pool->lock);
        hand->pool->unfinished--;
        hand->busy = false;
        pthread_mutex_unlock(&hand->pool->lock);
        hand_back(job);
    }
    return NULL;
}

/* With the lock held. */
static void hire(struct pool *pool)
{
    struct hand *hand = xalloc(sizeof *hand);
    hand->pool = pool;
    if (!thread_start(&hand->thread, serve_jobs, hand)) {
        free(hand);
        return;
    }
    list_append(&pool->hands, &hand->link);
    pool->hand_count++;
}

static void join_all(struct list *hands)
{
    LIST_EACH (link, hands) {
        struct hand *hand = CONTAINER(link, struct hand, link);
        pthread_join(hand->thread, NULL);
        free(hand);
    }
}

struct pool *pool_new(size_t most_threads)
{
    struct pool *pool = xalloc(sizeof *pool);
    pthread_mutex_init(&pool->lock, NULL);
    pthread_cond_init(&pool->changed, NULL);
    list_init(&pool->jobs);
    list_init(&pool->hands);
    pool->most_hands = most_threads;
    return pool;
}

void pool_free(struct pool *pool)
{
    if (!pool)
        return;
    pthread_mutex_lock(&pool->lock);
    pool->closing = true;
    pthread_cond_broadcast(&pool->changed);
    pthread_mutex_unlock(&pool->lock);
    join_all(&pool->hands);
    pthread_cond_destroy(&pool->changed);
    pthread_mutex_destroy(&pool->lock);
    free(pool);
}

void pool_run(struct pool *pool, loop_fn *work, struct loop *loop, loop_fn *done, void *arg)
{
    struct job *job = xalloc(sizeof *job);
    *job = (struct job){.work = work, .done = done, .loop = loop, .arg = arg};

    pthread_mutex_lock(&pool->lock);
    if (pool->unfinished >= pool->hand_count && pool->hand_count < pool->most_hands)
        hire(pool);
    bool staffed = pool->hand_count > 0;
    if (staffed) {
        pool->unfinished++;
        list_append(&pool->jobs, &job->link);
        pthread_cond_signal(&pool->changed);
    }
    pthread_mutex_unlock(&pool->lock);
    if (!staffed) { /* no thread is to be had: blocking beats never finishing */
        work(arg);
        hand_back(job);
    }
}

void pool_trim(struct pool *pool)
{
    struct list leaving;
    list_init(&leaving);
    pthread_mutex_lock(&pool->lock);
    LIST_EACH (link, &pool->hands) {
        struct hand *hand = CONTAINER(link, struct hand, link);
        if (hand->busy || pool->hand_count <= pool->unfinished || pool->hand_count == 1)
            continue;
        hand->dismissed = true;
        pool->hand_count--;
        list_remove(link);
        list_append(&leaving, link);
    }
    /* Also for the others: the signal for a waiting job may have gone to one that is leaving. */
    if (!list_empty(&leaving))
        pthread_cond_broadcast(&pool->changed);
    pthread_mutex_unlock(&pool->lock);
    join_all(&leaving);
}
