#include "proxy/worker.h"

#include "base/clock.h"
#include "http/reception.h"
#include "http/tunnel.h"
#include "proxy/flow.h"
#include "proxy/grabber.h"
#include "proxy/hub_keeper.h"
#include "proxy/lookout.h"
#include "proxy/prefetch.h"
#include "proxy/shortcuts.h"

#include <stdlib.h>

#define WIND_DOWN_TICK_MS 10
#define LAST_WORDS_MS 500 /* for telling clients that their requests were given up */

/* A message to the worker's thread, which frees it. */
struct parcel {
    struct worker *worker;
    int fd;
    struct address address;
    struct library *library;
    int64_t deadline;
};

static void post(loop_fn *receive, struct parcel parcel)
{
    struct parcel *copy = xalloc(sizeof *copy);
    *copy = parcel;
    loop_post(parcel.worker->loop, receive, copy);
}

static void receive_socket(void *arg)
{
    struct parcel *parcel = arg;
    listener_adopt(parcel->worker->listener, parcel->fd, &parcel->address);
    free(parcel);
}

void worker_adopt(struct worker *worker, int fd, const struct address *address)
{
    post(receive_socket, (struct parcel){.worker = worker, .fd = fd, .address = *address});
}

static void receive_library(void *arg)
{
    struct parcel *parcel = arg;
    library_release(parcel->worker->library);
    parcel->worker->library = parcel->library;
    shortcuts_clear(parcel->worker->shortcuts);
    free(parcel);
}

void worker_set_library(struct worker *worker, struct library *library)
{
    post(receive_library, (struct parcel){.worker = worker, .library = library_hold(library)});
}

static void wind_down(void *arg)
{
    struct worker *worker = arg;
    int64_t overdue = clock_steady() - worker->deadline;
    bool busy = listener_busy(worker->listener);
    receptions_end(&worker->receptions);
    if (!busy || overdue >= 0)
        client_abort(worker->client);
    if (!busy || overdue >= LAST_WORDS_MS)
        listener_close(worker->listener);
    if (!busy && listener_drained(worker->listener) && !worker->chores)
        loop_stop(worker->loop);
    else
        timer_start(worker->loop, &worker->wind_down, WIND_DOWN_TICK_MS);
}

static void receive_deadline(void *arg)
{
    struct parcel *parcel = arg;
    parcel->worker->deadline = parcel->deadline;
    grabber_stop(parcel->worker->grabber);
    hub_keeper_stop(parcel->worker->hub_keeper);
    lookout_stop(parcel->worker->lookout);
    prefetch_stop(parcel->worker->prefetch);
    wind_down(parcel->worker);
    free(parcel);
}

void worker_stop(struct worker *worker, int64_t grace)
{
    post(receive_deadline, (struct parcel){.worker = worker, .deadline = clock_steady() + grace});
}

static bool launch(struct worker *worker, struct error *err)
{
    worker->listener = listener_new(worker->loop, flow_start, worker, err);
    return worker->listener && loop_spawn(worker->loop, &worker->thread, err);
}

struct worker *worker_start(struct workshop *workshop, struct library *library, struct error *err)
{
    struct loop *loop = loop_new(err);
    if (!loop)
        return NULL;
    struct worker *worker = xalloc(sizeof *worker);
    worker->workshop = workshop;
    worker->loop = loop;
    list_init(&worker->tunnels);
    list_init(&worker->receptions);
    worker->client = client_new(loop, &workshop->settings->client);
    worker->library = library_hold(library);
    worker->shortcuts = shortcuts_new();
    worker->storing = batcher_new(loop, workshop->pools[POOL_CACHE], steps_store, flow_return);
    worker->wind_down = (struct timer){.run = wind_down, .arg = worker};
    if (workshop->services->feeds && !workshop->prefetch) {
        worker->grabber = grabber_new(worker);
        worker->hub_keeper = hub_keeper_new(worker);
        worker->lookout = workshop->lookout = lookout_new(worker);
        worker->prefetch = workshop->prefetch = prefetch_new(worker);
    }
    if (launch(worker, err))
        return worker;
    grabber_stop(worker->grabber);
    hub_keeper_stop(worker->hub_keeper);
    worker_free(worker);
    return NULL;
}

void worker_join(struct worker *worker)
{
    pthread_join(worker->thread, NULL);
}

void worker_free(struct worker *worker)
{
    grabber_free(worker->grabber);
    hub_keeper_free(worker->hub_keeper);
    lookout_free(worker->lookout);
    prefetch_free(worker->prefetch);
    tunnels_close(&worker->tunnels);
    listener_free(worker->listener);
    shortcuts_free(worker->shortcuts);
    batcher_free(worker->storing);
    client_free(worker->client);
    loop_free(worker->loop);
    library_release(worker->library);
    free(worker);
}
