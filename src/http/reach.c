#include "http/reach.h"

#include "base/clock.h"
#include "base/log.h"
#include "base/map.h"
#include "http/portal.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#define TICK_MS 500
#define SLOW_FAILURE_MS 1000
#define SKIPPED_PROBE_MS 500
#define LAZY_PROBE_MS 15000 /* for an origin that requests try anyway: only `status` needs it */
#define STALL_MS 4000
#define FORGET_MS 600000
#define MOST_ENTRIES 4096

struct origin {
    char *trouble; /* NULL if it is reachable */
    bool skipped;
    int64_t since, last_used;
    int64_t next_probe; /* 0 for none */
    bool probing;
};

struct probe {
    struct list link;
    struct reach *reach;
    struct arena arena;
    struct request request;
    struct transfer *transfer;
    struct task on_end;
};

struct reach {
    atomic_bool forced;

    pthread_mutex_t lock;
    struct map origins;  /* name to struct origin */
    struct map stalls;   /* key to int64_t: when the stall ends */
    struct map services; /* a set of endpoints */

    struct loop *loop;
    struct client *client;
    struct timer tick;
    struct list probes;
};

static void free_origin(void *arg)
{
    struct origin *origin = arg;
    free(origin->trouble);
    free(origin);
}

/* With the lock held. NULL if the table is full. */
static struct origin *origin_named(struct reach *reach, const char *name)
{
    struct origin *origin = map_get(&reach->origins, str_of(name));
    if (!origin && reach->origins.count < MOST_ENTRIES) {
        origin = xalloc(sizeof *origin);
        origin->since = clock_wall();
        origin->last_used = clock_steady();
        map_put(&reach->origins, str_of(name), origin);
    }
    return origin;
}

static void set_state(struct reach *reach, const char *name, const char *trouble, bool skipped,
                      int64_t probe_delay)
{
    pthread_mutex_lock(&reach->lock);
    struct origin *origin = origin_named(reach, name);
    bool changed = origin && !origin->trouble != !trouble;
    if (origin) {
        free(origin->trouble);
        origin->trouble = trouble ? xstrdup(trouble) : NULL;
        origin->skipped = skipped;
        origin->next_probe = probe_delay ? clock_steady() + probe_delay : 0;
        origin->since = changed ? clock_wall() : origin->since;
    }
    pthread_mutex_unlock(&reach->lock);
    if (changed && trouble)
        log_line(LOG_WARN, "%s is unreachable: %s", name, trouble);
    else if (changed)
        log_line(LOG_INFO, "%s is reachable again", name);
}

void reach_note_up(struct reach *reach, const char *origin)
{
    set_state(reach, origin, NULL, false, 0);
}

void reach_note_failure(struct reach *reach, const char *origin, const struct transfer *transfer)
{
    bool slow = transfer->timed_out || clock_steady() - transfer->started >= SLOW_FAILURE_MS;
    set_state(reach, origin, transfer->failure, slow, slow ? SKIPPED_PROBE_MS : LAZY_PROBE_MS);
}

void reach_note_silence(struct reach *reach, const char *origin)
{
    set_state(reach, origin, "it does not acknowledge what is sent", true, SKIPPED_PROBE_MS);
}

void reach_note_portal(struct reach *reach, const char *origin)
{
    /* A portal accepts connections, so a probe would prove nothing. */
    set_state(reach, origin, PORTAL_TROUBLE, false, 0);
}

static const char *trouble_of(struct reach *reach, struct arena *arena, const char *name,
                              bool only_if_skipped)
{
    if (reach_forced_offline(reach))
        return "soapdish is set to offline; `soapdish online` ends that";
    const char *trouble = NULL;
    pthread_mutex_lock(&reach->lock);
    struct origin *origin = map_get(&reach->origins, str_of(name));
    if (origin)
        origin->last_used = clock_steady();
    if (origin && origin->trouble && (origin->skipped || !only_if_skipped))
        trouble = arena_text(arena, str_of(origin->trouble));
    pthread_mutex_unlock(&reach->lock);
    return trouble;
}

const char *reach_skip(struct reach *reach, struct arena *arena, const char *origin)
{
    return trouble_of(reach, arena, origin, true);
}

const char *reach_trouble(struct reach *reach, struct arena *arena, const char *origin)
{
    return trouble_of(reach, arena, origin, false);
}

void reach_force_offline(struct reach *reach, bool forced)
{
    atomic_store(&reach->forced, forced);
}

bool reach_forced_offline(struct reach *reach)
{
    return atomic_load(&reach->forced);
}

void reach_note_stall(struct reach *reach, const char *origin_name, const struct digest *key)
{
    pthread_mutex_lock(&reach->lock);
    struct origin *origin = origin_named(reach, origin_name);
    if (origin)
        origin->next_probe = clock_steady();
    if (reach->stalls.count < MOST_ENTRIES) {
        int64_t *end = xalloc(sizeof *end);
        *end = clock_steady() + STALL_MS;
        free(map_remove(&reach->stalls, MAP_KEY(*key)));
        map_put(&reach->stalls, MAP_KEY(*key), end);
    }
    pthread_mutex_unlock(&reach->lock);
}

void reach_end_stall(struct reach *reach, const struct digest *key)
{
    pthread_mutex_lock(&reach->lock);
    free(map_remove(&reach->stalls, MAP_KEY(*key)));
    pthread_mutex_unlock(&reach->lock);
}

static bool contains(struct reach *reach, const struct map *map, struct str key)
{
    pthread_mutex_lock(&reach->lock);
    bool found = map_get(map, key) != NULL;
    pthread_mutex_unlock(&reach->lock);
    return found;
}

bool reach_stalled(struct reach *reach, const struct digest *key)
{
    return contains(reach, &reach->stalls, MAP_KEY(*key));
}

void reach_note_service(struct reach *reach, const char *endpoint)
{
    pthread_mutex_lock(&reach->lock);
    if (reach->services.count < MOST_ENTRIES)
        map_put(&reach->services, str_of(endpoint), reach);
    pthread_mutex_unlock(&reach->lock);
}

bool reach_is_service(struct reach *reach, const char *endpoint)
{
    return contains(reach, &reach->services, str_of(endpoint));
}

static int compare_reports(const void *a, const void *b)
{
    const struct origin_report *first = a, *second = b;
    return strcmp(first->origin, second->origin);
}

size_t reach_report(struct reach *reach, struct arena *arena, struct origin_report **reports)
{
    size_t count = 0;
    pthread_mutex_lock(&reach->lock);
    *reports = arena_alloc(arena, reach->origins.count * sizeof **reports);
    MAP_EACH (node, &reach->origins) {
        const struct origin *origin = node->value;
        (*reports)[count++] = (struct origin_report){
            .origin = arena_text(arena, str_of(node->key)),
            .trouble = origin->trouble ? arena_text(arena, str_of(origin->trouble)) : NULL,
            .since = origin->since,
        };
    }
    pthread_mutex_unlock(&reach->lock);
    qsort(*reports, count, sizeof **reports, compare_reports);
    return count;
}

/* Probes */

static void free_probe(struct probe *probe)
{
    list_remove(&probe->link);
    task_cancel(&probe->on_end);
    transfer_free(probe->transfer);
    arena_free(&probe->arena);
    free(probe);
}

static void on_probe_end(void *arg)
{
    struct probe *probe = arg;
    struct reach *reach = probe->reach;
    const char *name = probe->request.url.origin;
    if (probe->transfer->result == TRANSFER_DONE)
        reach_note_up(reach, name);
    else
        reach_note_failure(reach, name, probe->transfer);

    pthread_mutex_lock(&reach->lock);
    struct origin *origin = map_get(&reach->origins, str_of(name));
    origin->probing = false;
    pthread_mutex_unlock(&reach->lock);
    free_probe(probe);
}

static void start_probe(struct reach *reach, const char *name)
{
    struct probe *probe = xalloc(sizeof *probe);
    probe->reach = reach;
    probe->on_end = (struct task){.run = on_probe_end, .arg = probe};
    probe->request.method = "CONNECT";
    if (!url_parse(&probe->arena, name, &probe->request.url, NULL))
        url_parse_authority(&probe->arena, name, &probe->request.url, NULL);
    list_append(&reach->probes, &probe->link);
    probe->transfer =
        transfer_start(reach->client, &(struct transfer_plan){.request = &probe->request,
                                                              .sending = SEND_NOTHING,
                                                              .owner = &probe->on_end});
}

static void tick(void *arg)
{
    struct reach *reach = arg;
    int64_t now = clock_steady();
    pthread_mutex_lock(&reach->lock);
    MAP_EACH (node, &reach->stalls)
        if (*(int64_t *)node->value <= now)
            free(map_remove(&reach->stalls, (struct str){node->key, node->key_len}));
    MAP_EACH (node, &reach->origins) {
        struct origin *origin = node->value;
        if (origin->probing)
            continue;
        if (now - origin->last_used > FORGET_MS) {
            free_origin(map_remove(&reach->origins, str_of(node->key)));
        } else if (origin->next_probe && origin->next_probe <= now &&
                   !reach_forced_offline(reach)) {
            origin->probing = true;
            start_probe(reach, node->key);
        }
    }
    pthread_mutex_unlock(&reach->lock);
    timer_start(reach->loop, &reach->tick, TICK_MS);
}

struct reach *reach_new(struct loop *loop, const struct client_settings *settings)
{
    struct reach *reach = xalloc(sizeof *reach);
    pthread_mutex_init(&reach->lock, NULL);
    reach->loop = loop;
    reach->client = client_new(loop, settings);
    reach->tick = (struct timer){.run = tick, .arg = reach};
    list_init(&reach->probes);
    timer_start(loop, &reach->tick, TICK_MS);
    return reach;
}

void reach_free(struct reach *reach)
{
    if (!reach)
        return;
    LIST_EACH (link, &reach->probes)
        free_probe(CONTAINER(link, struct probe, link));
    timer_cancel(reach->loop, &reach->tick);
    client_free(reach->client);
    map_clear(&reach->origins, free_origin);
    map_clear(&reach->stalls, free);
    map_clear(&reach->services, NULL);
    pthread_mutex_destroy(&reach->lock);
    free(reach);
}
