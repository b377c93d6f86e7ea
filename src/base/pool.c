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
    struct list jobs;
    size_t unfinished, thread_count, most_threads;
    bool closing;
    pthread_t threads[];
};

static void run_job(struct pool *pool, struct job *job)
{
    job->work(job->arg);
    pthread_mutex_lock(&pool->lock);
    pool->unfinished--;
    pthread_mutex_unlock(&pool->lock);
    if (job->done)
        loop_post(job->loop, job->done, job->arg);
    free(job);
}

/* NULL once the pool is closing and has nothing left. */
static struct job *await_job(struct pool *pool)
{
    struct job *job = NULL;
    pthread_mutex_lock(&pool->lock);
    while (list_empty(&pool->jobs) && !pool->closing)
        pthread_cond_wait(&pool->changed, &pool->lock);
    if (!list_empty(&pool->jobs)) {
        job = CONTAINER(pool->jobs.next, struct job, link);
        list_remove(&job->link);
    }
    pthread_mutex_unlock(&pool->lock);
    return job;
}

static void *serve_jobs(void *pool)
{
    for (struct job *job; (job = await_job(pool));)
        run_job(pool, job);
    return NULL;
}

struct pool *pool_new(size_t most_threads)
{
    struct pool *pool = xalloc(sizeof *pool + most_threads * sizeof(pthread_t));
    pthread_mutex_init(&pool->lock, NULL);
    pthread_cond_init(&pool->changed, NULL);
    list_init(&pool->jobs);
    pool->most_threads = most_threads;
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
    for (size_t i = 0; i < pool->thread_count; i++)
        pthread_join(pool->threads[i], NULL);
    pthread_cond_destroy(&pool->changed);
    pthread_mutex_destroy(&pool->lock);
    free(pool);
}

void pool_run(struct pool *pool, loop_fn *work, struct loop *loop, loop_fn *done, void *arg)
{
    struct job *job = xalloc(sizeof *job);
    *job = (struct job){.work = work, .done = done, .loop = loop, .arg = arg};

    pthread_mutex_lock(&pool->lock);
    pool->unfinished++;
    if (pool->unfinished > pool->thread_count && pool->thread_count < pool->most_threads &&
        thread_start(&pool->threads[pool->thread_count], serve_jobs, pool))
        pool->thread_count++;
    bool staffed = pool->thread_count > 0;
    if (staffed) {
        list_append(&pool->jobs, &job->link);
        pthread_cond_signal(&pool->changed);
    }
    pthread_mutex_unlock(&pool->lock);
    if (!staffed)
        run_job(pool, job); /* no thread is to be had: blocking beats never finishing */
}
