/* The event loop and the thread pool. Nothing here waits for time to pass. */
#include "tests/unit/support.h"

#include "base/batcher.h"

#include <pthread.h>
#include <string.h>
#include <unistd.h>

static struct loop *loop;
static struct buf events;

static void begin_loop(void)
{
    loop = loop_new(NULL);
    assert_non_null(loop);
}

static const char *end_loop(void)
{
    loop_run(loop);
    loop_free(loop);
    return arena_adopt(scratch, &events).ptr;
}

/* Notes the first letter of its argument, and stops at a full stop. */
static void note(void *letter)
{
    buf_add(&events, letter, 1);
    if (*(char *)letter == '.')
        loop_stop(loop);
}

TEST(timers_run_by_their_time_unless_cancelled)
{
    static char order[] = "abcdefg.";
    const char *started = "gc.faebd";
    const int64_t hour = (int64_t)3600 * 1000;
    struct timer timers[sizeof order] = {0};
    begin_loop();
    /* They are overdue by different numbers of hours. */
    for (; *started; started++) {
        int64_t rank = strchr(order, *started) - order;
        timers[rank] = (struct timer){.run = note, .arg = &order[rank]};
        timer_start(loop, &timers[rank], (rank - 10) * hour);
    }
    timer_cancel(loop, &timers[2]);
    timer_start(loop, &timers[0], hour);
    timer_start(loop, &timers[5], -20 * hour);
    assert_string_equal(end_loop(), "fbdeg.");
}

TEST(a_task_runs_once_however_often_it_is_deferred)
{
    struct task once = {.run = note, .arg = "a"}, never = {.run = note, .arg = "b"};
    struct task last = {.run = note, .arg = "."};
    begin_loop();
    task_defer(loop, &once);
    task_defer(loop, &never);
    task_defer(loop, &last);
    task_defer(loop, &once);
    task_cancel(&never);
    assert_string_equal(end_loop(), "a.");
}

static void cancel_both(void *arg, unsigned ready)
{
    struct watch *watches = arg;
    note(ready == LOOP_READ ? "." : "?");
    loop_watch(loop, &watches[0], 0);
    loop_watch(loop, &watches[1], 0);
}

TEST(a_cancelled_watch_is_not_called_though_it_was_ready)
{
    struct watch watches[2];
    int ends[2];
    begin_loop();
    for (size_t i = 0; i < COUNT(watches); i++) {
        assert_int_equal(pipe(ends), 0);
        close(ends[1]); /* so the other end is ready */
        watches[i] = (struct watch){.fd = ends[0], .ready = cancel_both, .arg = watches};
        loop_watch(loop, &watches[i], LOOP_READ);
    }
    assert_string_equal(end_loop(), ".");
    close(watches[0].fd);
    close(watches[1].fd);
}

static void next_letter(void *letter)
{
    ++*(char *)letter;
}

TEST(jobs_report_back_to_the_loop_in_order)
{
    char letters[] = "abc-";
    struct pool *pool = pool_new(1);
    begin_loop();
    for (char *letter = letters; *letter; letter++)
        pool_run(pool, next_letter, loop, note, letter);
    pool_free(pool);
    assert_string_equal(end_loop(), "bcd.");
}

/* Jobs that each need a thread, since none ends until all have begun. */
static struct {
    pthread_mutex_t lock;
    pthread_cond_t changed;
    pthread_key_t farewell;
    int awaited, unreported, threads_ended;
} meeting = {.lock = PTHREAD_MUTEX_INITIALIZER, .changed = PTHREAD_COND_INITIALIZER};

static void count_ended_thread(void *unused)
{
    (void)unused;
    pthread_mutex_lock(&meeting.lock);
    meeting.threads_ended++;
    pthread_mutex_unlock(&meeting.lock);
}

static void attend(void *arg)
{
    pthread_setspecific(meeting.farewell, arg);
    pthread_mutex_lock(&meeting.lock);
    meeting.awaited--;
    pthread_cond_broadcast(&meeting.changed);
    while (meeting.awaited)
        pthread_cond_wait(&meeting.changed, &meeting.lock);
    pthread_mutex_unlock(&meeting.lock);
}

static void report_back(void *unused)
{
    (void)unused;
    if (--meeting.unreported == 0)
        loop_stop(loop);
}

TEST(a_pool_lets_idle_threads_go_and_never_one_that_is_needed)
{
    struct pool *pool = pool_new(4);
    pthread_key_create(&meeting.farewell, count_ended_thread);
    for (int round = 1; round <= 100; round++) {
        begin_loop();
        meeting.awaited = meeting.unreported = 4;
        for (int i = 0; i < 4; i++) {
            pool_run(pool, attend, loop, report_back, &meeting);
            pool_trim(pool);
        }
        loop_run(loop);
        pool_trim(pool);
        assert_int_equal(meeting.threads_ended, 3 * round);
        loop_free(loop);
    }
    pool_free(pool);
}

static struct batcher *batcher;

static void bracket(void **letters, size_t count)
{
    buf_add_text(&events, "[");
    for (size_t i = 0; i < count; i++)
        buf_add(&events, letters[i], 1);
    buf_add_text(&events, "]");
}

static void note_and_add_more(void *letter)
{
    static char more[] = "d.";
    note(letter);
    if (*(char *)letter == 'a' || *(char *)letter == 'c')
        batcher_add(batcher, &more[*(char *)letter == 'c']);
}

TEST(what_is_added_in_one_turn_is_one_batch)
{
    char letters[] = "abc";
    struct pool *pool = pool_new(1);
    begin_loop();
    batcher = batcher_new(loop, pool, bracket, note_and_add_more);
    for (char *letter = letters; *letter; letter++)
        batcher_add(batcher, letter);
    loop_run(loop);
    pool_free(pool);
    batcher_free(batcher);
    loop_free(loop);
    assert_string_equal(arena_adopt(scratch, &events).ptr, "[abc]abc[d.]d.");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(timers_run_by_their_time_unless_cancelled),
        CASE(a_task_runs_once_however_often_it_is_deferred),
        CASE(a_cancelled_watch_is_not_called_though_it_was_ready),
        CASE(jobs_report_back_to_the_loop_in_order),
        CASE(a_pool_lets_idle_threads_go_and_never_one_that_is_needed),
        CASE(what_is_added_in_one_turn_is_one_batch),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
