/* An event loop: descriptors, timers and deferred tasks.
 *
 * A loop belongs to the thread that runs it; only loop_post() may come from another. The caller
 * owns each watch, timer and task, sets its callback and argument, leaves the rest zero, and must
 * cancel it before freeing it. Cancelling is safe at any time, from any callback. */
#ifndef BASE_LOOP_H
#define BASE_LOOP_H

#include "base/error.h"
#include "base/list.h"

#include <pthread.h>
#include <stdint.h>

struct loop;
typedef void loop_fn(void *arg);

enum {
    LOOP_READ = 1,
    LOOP_WRITE = 2,
};

struct watch {
    int fd;
    /* An error or hang-up shows as every event that was asked for. */
    void (*ready)(void *arg, unsigned events);
    void *arg;
    unsigned events;
    size_t slot; /* the poller's */
};

struct timer {
    loop_fn *run;
    void *arg;
    int64_t due;
    size_t slot; /* position in the heap, from 1; 0 when idle */
};

struct task {
    loop_fn *run;
    void *arg;
    struct list link;
};

struct loop *loop_new(struct error *err);
void loop_free(struct loop *loop);
/* Returns after loop_stop(). */
void loop_run(struct loop *loop);
/* Gives the loop to a new thread that runs it. The caller joins the thread. */
bool loop_spawn(struct loop *loop, pthread_t *thread, struct error *err);
void loop_stop(struct loop *loop);

/* Sets the events of interest. None cancels the watch, which must precede closing its descriptor.
 */
void loop_watch(struct loop *loop, struct watch *watch, unsigned events);

/* Starting a running timer moves it. */
void timer_start(struct loop *loop, struct timer *timer, int64_t delay_ms);
void timer_cancel(struct loop *loop, struct timer *timer);

/* Runs the task once, soon, from the loop itself: callbacks therefore never nest. NULL is ignored.
 */
void task_defer(struct loop *loop, struct task *task);
void task_cancel(struct task *task);

/* Has the loop's thread call `run(arg)`. Posts run in order. */
void loop_post(struct loop *loop, loop_fn *run, void *arg);

#endif
