/* Accepts connections and deals them out to the workers. */
#include "proxy/worker.h"

#include "base/clock.h"
#include "base/log.h"
#include "feed/feeds.h"
#include "proxy/flights.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define ACCEPT_BATCH 64
#define ACCEPT_PAUSE_MS 100
#define MAINTENANCE_MS 5000
#define CLOCK_JUMP_S 60

struct proxy {
    struct loop *loop;
    struct workshop workshop;
    struct watch socket;
    struct timer pause, maintenance;
    bool starved;         /* of descriptors, at the last accept */
    int64_t clock_offset; /* of the wall clock from the steady one */
    size_t worker_count, turn;
    struct worker *workers[];
};

static void resume_accepting(void *arg)
{
    struct proxy *proxy = arg;
    loop_watch(proxy->loop, &proxy->socket, LOOP_READ);
}

/* The socket stays readable while nothing can be accepted, so watching it would spin. */
static void pause_accepting(struct proxy *proxy)
{
    if (!proxy->starved)
        log_line(LOG_ERROR, "cannot accept connections for now: %s", strerror(errno));
    proxy->starved = true;
    loop_watch(proxy->loop, &proxy->socket, 0);
    timer_start(proxy->loop, &proxy->pause, ACCEPT_PAUSE_MS);
}

static void on_connections(void *arg, unsigned events)
{
    (void)events;
    struct proxy *proxy = arg;
    for (int i = 0; i < ACCEPT_BATCH; i++) {
        struct address address;
        int fd = socket_accept(proxy->socket.fd, &address);
        if (fd < 0) {
            if (!socket_would_block() && errno != ECONNABORTED)
                pause_accepting(proxy);
            return;
        }
        proxy->starved = false;
        worker_adopt(proxy->workers[proxy->turn++ % proxy->worker_count], fd, &address);
    }
}

static void maintain_cache(void *cache)
{
    cache_maintain(cache);
    mem_trim();
}

static void maintain_feeds(void *feeds)
{
    feeds_maintain(feeds);
}

/* Stored replies age by the wall clock. Writes and timeouts do not depend on it. */
static void watch_clock(struct proxy *proxy)
{
    int64_t offset = clock_wall() - clock_steady(), jump = (offset - proxy->clock_offset) / 1000;
    proxy->clock_offset = offset;
    if (jump > CLOCK_JUMP_S)
        log_line(LOG_INFO, "the clock has jumped %" PRId64 " s ahead, or the machine has slept",
                 jump);
    else if (jump < -CLOCK_JUMP_S)
        log_line(LOG_WARN,
                 "the clock has jumped %" PRId64
                 " s back; what was stored since then counts as stale",
                 -jump);
}

static void on_maintenance(void *arg)
{
    struct proxy *proxy = arg;
    watch_clock(proxy);
    for (size_t i = 0; i < POOL_COUNT; i++)
        pool_trim(proxy->workshop.pools[i]);
    pool_run(proxy->workshop.pools[POOL_CACHE], maintain_cache, NULL, NULL,
             proxy->workshop.services->cache);
    pool_run(proxy->workshop.pools[POOL_FEEDS], maintain_feeds, NULL, NULL,
             proxy->workshop.services->feeds);
    timer_start(proxy->loop, &proxy->maintenance, MAINTENANCE_MS);
}

static struct workshop equip(const struct proxy_settings *settings, const struct services *services)
{
    return (struct workshop){
        .settings = settings,
        .services = services,
        .flights = flights_new(),
        .pools =
            {
                [POOL_CACHE] = pool_new(1),  /* LMDB has one writer at a time */
                [POOL_QUEUE] = pool_new(32), /* which share syncs */
                [POOL_PARSING] = pool_new(settings->threads),
                [POOL_FEEDS] = pool_new(1),
                [POOL_MINING] = pool_new(1),
                [POOL_PAGES] = pool_new(64), /* some pages wait for origins */
            },
    };
}

struct proxy *proxy_start(struct loop *loop, int socket, const struct proxy_settings *settings,
                          const struct services *services, struct library *library,
                          struct error *err)
{
    struct proxy *proxy = xalloc(sizeof *proxy + settings->threads * sizeof(struct worker *));
    proxy->loop = loop;
    proxy->clock_offset = clock_wall() - clock_steady();
    proxy->workshop = equip(settings, services);
    proxy->socket = (struct watch){.fd = socket, .ready = on_connections, .arg = proxy};
    proxy->pause = (struct timer){.run = resume_accepting, .arg = proxy};
    proxy->maintenance = (struct timer){.run = on_maintenance, .arg = proxy};
    while (proxy->worker_count < settings->threads) {
        struct worker *worker = worker_start(&proxy->workshop, library, err);
        if (!worker) {
            proxy_stop(proxy, 0);
            return NULL;
        }
        proxy->workers[proxy->worker_count++] = worker;
    }
    resume_accepting(proxy);
    if (services->cache)
        timer_start(loop, &proxy->maintenance, MAINTENANCE_MS);
    return proxy;
}

void proxy_set_library(struct proxy *proxy, struct library *library)
{
    for (size_t i = 0; i < proxy->worker_count; i++)
        worker_set_library(proxy->workers[i], library);
}

void proxy_stop(struct proxy *proxy, int64_t grace)
{
    loop_watch(proxy->loop, &proxy->socket, 0);
    close(proxy->socket.fd);
    timer_cancel(proxy->loop, &proxy->pause);
    timer_cancel(proxy->loop, &proxy->maintenance);
    for (size_t i = 0; i < proxy->worker_count; i++)
        worker_stop(proxy->workers[i], grace);
    for (size_t i = 0; i < proxy->worker_count; i++)
        worker_join(proxy->workers[i]);
    for (size_t i = 0; i < POOL_COUNT; i++)
        pool_free(proxy->workshop.pools[i]);
    for (size_t i = 0; i < proxy->worker_count; i++)
        worker_free(proxy->workers[i]);
    flights_free(proxy->workshop.flights);
    free(proxy);
}
