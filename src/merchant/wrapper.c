/* A round goes: greet the hub > read the outbox and its rows > send > delete the notes. Rows are
 * sent as they are, not as they changed, so a round that fails at any step is simply done again. */
#include "merchant/wrapper.h"

#include "base/clock.h"
#include "base/log.h"
#include "merchant/database.h"
#include "merchant/uplink.h"

#include <string.h>

/* Also how soon a restarted hub is refilled, and an altered table is noticed. */
#define LONGEST_HEARTBEAT_MS 1000
#define FIRST_RETRY_MS 20
#define LONGEST_RETRY_MS 1000

struct wrapper {
    const struct wrapper_settings *settings;
    struct stopper stopper;
    struct uplink uplink;
    struct database *database; /* NULL after it has failed */
    bool owes_snapshot, was_accepted;
    int64_t heartbeat_due, check_due;
    int64_t retry_delay;
    struct error trouble; /* the last that was logged; empty while all is well */
};

static int64_t least(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

/* The database */

/* Whatever went wrong with it, changes may have gone unnoted. */
static enum delivery lose_database(struct wrapper *wrapper)
{
    database_close(wrapper->database);
    wrapper->database = NULL;
    wrapper->owes_snapshot = true;
    return UNDELIVERED;
}

static bool ready_database(struct wrapper *wrapper, struct error *err)
{
    if (wrapper->database && clock_steady() < wrapper->check_due)
        return true;
    wrapper->check_due = clock_steady() + LONGEST_HEARTBEAT_MS;
    if (wrapper->database)
        return database_check(wrapper->database, err);
    wrapper->database = database_open(wrapper->settings, err);
    return wrapper->database && database_install(wrapper->database, err);
}

/* A round */

static enum delivery send_if_due(struct wrapper *wrapper, const struct batch *batch,
                                 struct error *err)
{
    int64_t now = clock_steady();
    if (!batch->count && !batch->is_snapshot && now < wrapper->heartbeat_due)
        return DELIVERED;
    enum delivery delivery = uplink_send(&wrapper->uplink, batch, err);
    if (delivery != DELIVERED)
        return delivery;
    if (batch->count || batch->is_snapshot)
        log_line(batch->is_snapshot ? LOG_INFO : LOG_DEBUG, "sent %s of %zu rows",
                 batch->is_snapshot ? "a snapshot" : "an update", batch->count);
    wrapper->heartbeat_due = now + least(wrapper->uplink.timeout / 4, LONGEST_HEARTBEAT_MS);
    wrapper->owes_snapshot = false;
    return DELIVERED;
}

/* A heartbeat vouches for the prices on show, so it too follows a reading of the outbox. */
static enum delivery push(struct wrapper *wrapper, struct batch *batch, struct error *err)
{
    struct grid notes;
    if (!ready_database(wrapper, err) || !database_read(wrapper->database, batch, &notes, err))
        return lose_database(wrapper);
    enum delivery delivery = send_if_due(wrapper, batch, err);
    if (delivery == DELIVERED && !database_forget(wrapper->database, &notes, err))
        return lose_database(wrapper);
    return delivery;
}

static enum delivery take_round(struct wrapper *wrapper, struct error *err)
{
    struct arena arena = {0};
    struct batch batch = {.arena = &arena, .is_snapshot = wrapper->owes_snapshot};
    enum delivery delivery = uplink_greet(&wrapper->uplink, err);
    if (delivery == DELIVERED)
        delivery = push(wrapper, &batch, err);
    batch_free(&batch);
    arena_free(&arena);
    return delivery;
}

/* Between rounds */

static void on_time(void *loop)
{
    loop_stop(loop);
}

static void on_readable(void *loop, unsigned events)
{
    (void)events;
    loop_stop(loop);
}

/* Until `fd` is readable, unless it is -1. */
static void rest(const struct wrapper *wrapper, int fd, int64_t longest)
{
    struct loop *loop = wrapper->stopper.loop;
    struct timer timer = {.run = on_time, .arg = loop};
    struct watch watch = {.fd = fd, .ready = on_readable, .arg = loop};
    if (wrapper->stopper.signalled)
        return;
    timer_start(loop, &timer, longest > 0 ? longest : 0);
    loop_watch(loop, &watch, fd >= 0 ? LOOP_READ : 0);
    loop_run(loop);
    loop_watch(loop, &watch, 0);
    timer_cancel(loop, &timer);
}

static void await_news(struct wrapper *wrapper)
{
    int fd;
    if (*wrapper->trouble.text)
        log_line(LOG_INFO, "the hub is up to date again");
    wrapper->trouble = (struct error){0};
    wrapper->retry_delay = 0;
    wrapper->was_accepted = true;
    if (database_has_news(wrapper->database, &fd))
        return;
    rest(wrapper, fd,
         least(wrapper->settings->poll_interval, wrapper->heartbeat_due - clock_steady()));
    database_has_news(wrapper->database, &fd); /* the coming round deals with it */
}

static void back_off(struct wrapper *wrapper)
{
    rest(wrapper, -1, wrapper->retry_delay);
    wrapper->retry_delay = least(2 * wrapper->retry_delay + FIRST_RETRY_MS, LONGEST_RETRY_MS);
}

/* The same trouble is logged once. Numbers are passed over, since libcurl says how long it took. */
static bool same_words(const char *a, const char *b)
{
    for (;; a++, b++) {
        a += strspn(a, "0123456789");
        b += strspn(b, "0123456789");
        if (*a != *b || !*a)
            return *a == *b;
    }
}

static void report(struct wrapper *wrapper, const struct error *err)
{
    if (!wrapper->stopper.signalled && !same_words(err->text, wrapper->trouble.text))
        log_line(LOG_WARN, "%s; trying again", err->text);
    wrapper->trouble = *err;
}

static bool keep_pushing(struct wrapper *wrapper, struct error *err)
{
    while (!wrapper->stopper.signalled) {
        enum delivery delivery = take_round(wrapper, err);
        if (delivery == DISOWNED && !wrapper->was_accepted)
            return false;
        if (delivery == DELIVERED) {
            await_news(wrapper);
            continue;
        }
        if (delivery == NEEDS_SNAPSHOT)
            wrapper->owes_snapshot = true;
        else
            report(wrapper, err);
        back_off(wrapper);
    }
    return true;
}

bool wrapper_run(const struct wrapper_settings *settings, struct error *err)
{
    struct wrapper wrapper = {.settings = settings, .owes_snapshot = true};
    struct loop *loop = loop_new(err);
    bool ok = loop && stopper_start(&wrapper.stopper, loop, err) && ready_database(&wrapper, err);
    if (ok) {
        log_line(LOG_INFO, "watching the database for %s", settings->updates.origin);
        uplink_open(&wrapper.uplink, settings, &wrapper.stopper);
        ok = keep_pushing(&wrapper, err);
        uplink_close(&wrapper.uplink);
    }
    database_close(wrapper.database);
    stopper_end(&wrapper.stopper);
    loop_free(loop);
    return ok;
}
