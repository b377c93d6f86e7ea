#include "base/loop.h"

#include "base/clock.h"
#include "base/doorbell.h"
#include "base/log.h"
#include "base/poller.h"
#include "base/thread.h"

#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#define LONGEST_WAIT_MS 60000

struct loop {
    struct poller *poller;
    bool stopped;
    struct list tasks;

    struct timer **heap; /* earliest first, from index 1 */
    size_t timer_count, heap_capacity;

    struct doorbell doorbell;
    struct watch ringing;
    pthread_mutex_t lock;
    struct list posts; /* of heap-allocated tasks, under `lock` */
};

/* Descriptors */

void loop_watch(struct loop *loop, struct watch *watch, unsigned events)
{
    if (events == watch->events)
        return;
    if (!poller_change(loop->poller, watch, events) && events)
        log_line(LOG_ERROR, "cannot watch a connection: %s", strerror(errno));
    watch->events = events;
}

/* Timers */

static void place(struct loop *loop, struct timer *timer, size_t slot)
{
    loop->heap[slot] = timer;
    timer->slot = slot;
}

/* Moves the timer up or down from `slot` to where its time belongs. */
static void settle(struct loop *loop, struct timer *timer, size_t slot)
{
    for (; slot > 1 && loop->heap[slot / 2]->due > timer->due; slot /= 2)
        place(loop, loop->heap[slot / 2], slot);
    for (size_t child; (child = slot * 2) <= loop->timer_count; slot = child) {
        if (child < loop->timer_count && loop->heap[child + 1]->due < loop->heap[child]->due)
            child++;
        if (loop->heap[child]->due >= timer->due)
            break;
        place(loop, loop->heap[child], slot);
    }
    place(loop, timer, slot);
}

void timer_start(struct loop *loop, struct timer *timer, int64_t delay_ms)
{
    timer->due = clock_steady() + delay_ms;
    if (!timer->slot && loop->timer_count + 2 > loop->heap_capacity) {
        loop->heap_capacity = loop->heap_capacity * 2 + 16;
        loop->heap = xresize(loop->heap, loop->heap_capacity, sizeof(struct timer *));
    }
    settle(loop, timer, timer->slot ? timer->slot : ++loop->timer_count);
}

void timer_cancel(struct loop *loop, struct timer *timer)
{
    if (!timer->slot)
        return;
    struct timer *last = loop->heap[loop->timer_count--];
    if (last != timer)
        settle(loop, last, timer->slot);
    timer->slot = 0;
}

static void run_timers(struct loop *loop)
{
    int64_t now = clock_steady();
    /* Bounded, so that a timer which restarts itself at once cannot starve descriptors. */
    for (size_t left = loop->timer_count; left && loop->timer_count; left--) {
        struct timer *timer = loop->heap[1];
        if (timer->due > now)
            break;
        timer_cancel(loop, timer);
        timer->run(timer->arg);
    }
}

/* Tasks */

void task_defer(struct loop *loop, struct task *task)
{
    if (task && !list_linked(&task->link))
        list_append(&loop->tasks, &task->link);
}

void task_cancel(struct task *task)
{
    list_remove(&task->link);
}

static void run_tasks(struct loop *loop)
{
    /* Tasks deferred from here on fall behind the marker, and wait for the next turn. */
    struct list marker;
    list_append(&loop->tasks, &marker);
    while (loop->tasks.next != &marker) {
        struct task *task = CONTAINER(loop->tasks.next, struct task, link);
        task_cancel(task);
        task->run(task->arg);
    }
    list_remove(&marker);
}

void loop_post(struct loop *loop, loop_fn *run, void *arg)
{
    struct task *post = xalloc(sizeof *post);
    post->run = run;
    post->arg = arg;
    pthread_mutex_lock(&loop->lock);
    if (list_empty(&loop->posts))
        doorbell_ring(&loop->doorbell);
    list_append(&loop->posts, &post->link);
    pthread_mutex_unlock(&loop->lock);
}

static struct task *take_post(struct loop *loop)
{
    struct task *post = NULL;
    pthread_mutex_lock(&loop->lock);
    if (!list_empty(&loop->posts)) {
        post = CONTAINER(loop->posts.next, struct task, link);
        task_cancel(post);
    }
    pthread_mutex_unlock(&loop->lock);
    return post;
}

static void run_posts(void *arg, unsigned events)
{
    (void)events;
    struct loop *loop = arg;
    doorbell_silence(&loop->doorbell);
    for (struct task *post; (post = take_post(loop)); free(post))
        post->run(post->arg);
}

/* The loop */

struct loop *loop_new(struct error *err)
{
    struct loop *loop = xalloc(sizeof *loop);
    list_init(&loop->tasks);
    list_init(&loop->posts);
    pthread_mutex_init(&loop->lock, NULL);
    if (!doorbell_open(&loop->doorbell) || !(loop->poller = poller_new())) {
        error_set_errno(err, "cannot create an event loop");
        loop_free(loop);
        return NULL;
    }
    loop->ringing = (struct watch){.fd = loop->doorbell.bell, .ready = run_posts, .arg = loop};
    loop_watch(loop, &loop->ringing, LOOP_READ);
    return loop;
}

void loop_free(struct loop *loop)
{
    if (!loop)
        return;
    LIST_EACH (link, &loop->posts)
        free(CONTAINER(link, struct task, link));
    poller_free(loop->poller);
    doorbell_close(&loop->doorbell);
    pthread_mutex_destroy(&loop->lock);
    free(loop->heap);
    free(loop);
}

static int time_to_wait(const struct loop *loop)
{
    if (!list_empty(&loop->tasks))
        return 0;
    if (!loop->timer_count)
        return -1;
    int64_t wait = loop->heap[1]->due - clock_steady();
    return wait < 0 ? 0 : wait > LONGEST_WAIT_MS ? LONGEST_WAIT_MS : (int)wait;
}

void loop_run(struct loop *loop)
{
    for (loop->stopped = false; !loop->stopped;) {
        poller_run(loop->poller, time_to_wait(loop));
        run_timers(loop);
        run_tasks(loop);
    }
}

static void *run_thread(void *loop)
{
    loop_run(loop);
    return NULL;
}

bool loop_spawn(struct loop *loop, pthread_t *thread, struct error *err)
{
    return thread_start(thread, run_thread, loop) || FAIL_ERRNO(err, "cannot start a thread");
}

void loop_stop(struct loop *loop)
{
    loop->stopped = true;
}
