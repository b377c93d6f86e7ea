#include "proxy/hub_keeper.h"

#include "catalog/hubs.h"
#include "catalog/link.h"
#include "proxy/flow.h"

#include <stdlib.h>

/* A query that never stops changing is fetched once in each round, unless it is read. */
#define ROUND_MS 250
#define ROUNDS_TO_A_SWEEP 8
#define MOST_FETCHES 4

struct fetch {
    struct hub_keeper *keeper; /* NULL while it is free */
    struct digest key;
};

struct hub_keeper {
    struct worker *worker;
    struct hubs *hubs;
    struct map links; /* by their lists' addresses */
    struct fetch fetches[MOST_FETCHES];
    struct task work;
    struct timer round;
    unsigned rounds;
    bool stopped;
};

static void work_soon(void *arg)
{
    struct hub_keeper *keeper = arg;
    if (!keeper->stopped)
        task_defer(keeper->worker->loop, &keeper->work);
}

/* From any thread. */
static void wake(void *arg)
{
    struct hub_keeper *keeper = arg;
    loop_post(keeper->worker->loop, work_soon, keeper);
}

/* Fetching */

static void on_fetched(void *arg, struct flow *flow)
{
    (void)flow;
    struct fetch *fetch = arg;
    struct hub_keeper *keeper = fetch->keeper;
    hubs_lock(keeper->hubs);
    struct watchlist *list = hubs_find(keeper->hubs, &fetch->key);
    if (list)
        watchlist_release(list, &fetch->key);
    hubs_unlock(keeper->hubs);
    fetch->keeper = NULL;
    work_soon(keeper);
}

static void start_fetches(struct hub_keeper *keeper, struct watchlist *list)
{
    struct arena arena = {0};
    struct wish wish;
    for (struct fetch *fetch = keeper->fetches; fetch < keeper->fetches + MOST_FETCHES; fetch++) {
        if (fetch->keeper || !watchlist_take_due(list, &arena, &wish))
            continue;
        *fetch = (struct fetch){keeper, wish.key};
        chore_start(keeper->worker, &(struct chore){.purpose = CHORE_REFRESH,
                                                    .expects = ENTRY_CATALOG,
                                                    .request = &wish.request,
                                                    .client = wish.client,
                                                    .remote = wish.remote,
                                                    .done = on_fetched,
                                                    .arg = fetch});
    }
    arena_free(&arena);
}

/* Links */

static struct hub_link *link_for(struct hub_keeper *keeper, struct watchlist *list)
{
    uintptr_t address = (uintptr_t)list;
    struct hub_link *link = map_get(&keeper->links, MAP_KEY(address));
    if (link)
        return link;
    link = xalloc(sizeof *link);
    *link = (struct hub_link){.list = list,
                              .client = keeper->worker->client,
                              .reach = keeper->worker->workshop->services->reach,
                              .owner = &keeper->work};
    map_put(&keeper->links, MAP_KEY(address), link);
    return link;
}

static void free_link(void *link)
{
    hub_link_close(link);
    free(link);
}

static void tend(struct hub_keeper *keeper, struct watchlist *list)
{
    uintptr_t address = (uintptr_t)list;
    struct hub_link *link = link_for(keeper, list);
    hub_link_tend(link);
    start_fetches(keeper, list);
    if (list->by_key.count || hub_link_is_busy(link))
        return;
    free_link(map_remove(&keeper->links, MAP_KEY(address)));
    hubs_remove(keeper->hubs, list);
}

static void work(void *arg)
{
    struct hub_keeper *keeper = arg;
    hubs_lock(keeper->hubs);
    MAP_EACH (node, &keeper->hubs->lists)
        tend(keeper, node->value);
    hubs_unlock(keeper->hubs);
    if (keeper->links.count && !keeper->round.slot)
        timer_start(keeper->worker->loop, &keeper->round, ROUND_MS);
}

/* Rounds */

/* With the lock held throughout, so that no query is added whose result the look has missed. */
static void sweep(struct hub_keeper *keeper)
{
    struct arena arena = {0};
    struct map cached = {0};
    struct digest *keys;
    size_t count =
        cache_find_tagged(keeper->worker->workshop->services->cache, &arena, TAG_CATALOG, &keys);
    for (size_t i = 0; i < count; i++)
        map_put(&cached, MAP_KEY(keys[i]), &keys[i]);
    MAP_EACH (node, &keeper->hubs->lists)
        watchlist_sweep(node->value, &cached);
    map_clear(&cached, NULL);
    arena_free(&arena);
}

static void next_round(void *arg)
{
    struct hub_keeper *keeper = arg;
    hubs_lock(keeper->hubs);
    if (++keeper->rounds % ROUNDS_TO_A_SWEEP == 0)
        sweep(keeper);
    MAP_EACH (node, &keeper->hubs->lists)
        watchlist_next_round(node->value);
    hubs_unlock(keeper->hubs);
    work(keeper);
}

struct hub_keeper *hub_keeper_new(struct worker *worker)
{
    struct hub_keeper *keeper = xalloc(sizeof *keeper);
    *keeper = (struct hub_keeper){
        .worker = worker,
        .hubs = worker->workshop->services->hubs,
        .work = {.run = work, .arg = keeper},
        .round = {.run = next_round, .arg = keeper},
    };
    keeper->hubs->wake = wake;
    keeper->hubs->arg = keeper;
    return keeper;
}

void hub_keeper_stop(struct hub_keeper *keeper)
{
    if (!keeper)
        return;
    keeper->stopped = true;
    hubs_lock(keeper->hubs);
    keeper->hubs->wake = NULL;
    map_clear(&keeper->links, free_link);
    hubs_unlock(keeper->hubs);
    timer_cancel(keeper->worker->loop, &keeper->round);
    task_cancel(&keeper->work);
}

void hub_keeper_free(struct hub_keeper *keeper)
{
    free(keeper);
}
