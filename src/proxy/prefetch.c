#include "proxy/prefetch.h"

#include "base/clock.h"
#include "base/log.h"
#include "feed/address.h"
#include "proxy/flow.h"

#include <stdlib.h>

#define MOST_LINKS 1000
#define MOST_HOPS 5
#define MOST_TRIES 5
#define DAY_MS ((int64_t)24 * 3600 * 1000)

struct link {
    struct list node;
    char *url, *client;
    enum entry_kind kind;
    bool remote;
    struct fence fence;
    int hops, tries;
};

struct prefetch {
    struct worker *worker;
    /* For the worker's thread */
    struct link *current;
    int64_t day_began;
    uint64_t spent;
    bool stopped;

    pthread_mutex_t lock;
    struct list waiting, put_off;
    size_t count; /* in the two */
};

static void link_free(struct link *link)
{
    free(link->url);
    free(link->client);
    free(link);
}

/* Needs the lock. */
static struct link *take_first(struct prefetch *prefetch, struct list *list)
{
    if (list_empty(list))
        return NULL;
    struct link *link = CONTAINER(list->next, struct link, node);
    list_remove(&link->node);
    prefetch->count--;
    return link;
}

static void enqueue(struct prefetch *prefetch, struct list *list, struct link *link)
{
    pthread_mutex_lock(&prefetch->lock);
    list_append(list, &link->node);
    if (++prefetch->count > MOST_LINKS)
        link_free(take_first(prefetch, list_empty(&prefetch->put_off) ? &prefetch->waiting
                                                                      : &prefetch->put_off));
    pthread_mutex_unlock(&prefetch->lock);
}

/* Fetching */

static uint64_t budget_left(struct prefetch *prefetch)
{
    uint64_t budget = prefetch->worker->workshop->settings->feeds.prefetch_budget;
    int64_t now = clock_wall();
    if (now < prefetch->day_began || now - prefetch->day_began >= DAY_MS) {
        prefetch->day_began = now;
        prefetch->spent = 0;
    }
    return prefetch->spent < budget ? budget - prefetch->spent : 0;
}

static void on_fetched(void *arg, struct flow *flow);

static void fetch(struct prefetch *prefetch, struct link *link)
{
    struct arena arena = {0};
    struct request request = {.method = "GET"};
    uint64_t left = budget_left(prefetch);
    url_parse(&arena, link->url, &request.url, NULL);
    request_add_own_headers(&arena, &request);
    prefetch->current = link;
    chore_start(prefetch->worker, &(struct chore){
                                      .purpose = CHORE_PREFETCH,
                                      .expects = link->kind,
                                      .request = &request,
                                      .client = link->client,
                                      .remote = link->remote,
                                      .fence = &link->fence,
                                      .size_limit = left < BODY_LIMIT ? (size_t)left : BODY_LIMIT,
                                      .done = on_fetched,
                                      .arg = prefetch,
                                  });
    arena_free(&arena);
}

static void go_on(void *arg)
{
    struct prefetch *prefetch = arg;
    if (prefetch->current || prefetch->stopped || !budget_left(prefetch))
        return;
    pthread_mutex_lock(&prefetch->lock);
    struct link *link = take_first(prefetch, &prefetch->waiting);
    pthread_mutex_unlock(&prefetch->lock);
    if (link)
        fetch(prefetch, link);
}

static void charge(struct prefetch *prefetch, const struct flow *flow)
{
    if (!flow->errand.transfer || !budget_left(prefetch))
        return;
    prefetch->spent += errand_reply_so_far(&flow->errand).body.len;
    if (!budget_left(prefetch))
        log_line(LOG_INFO, "the day's budget for prefetching is spent");
}

/* Makes the link one to where the flow was redirected, if it was. */
static bool follow(struct link *link, struct flow *flow)
{
    const struct response *reply = flow->found ? &flow->entry.response : &flow->errand.reply;
    struct url to;
    if (!response_is_redirect(reply) || ++link->hops > MOST_HOPS ||
        !url_resolve(flow->arena, &flow->request.url, headers_get(&reply->headers, "Location"),
                     &to) ||
        !flow_could_serve(flow, &to))
        return false;
    free(link->url);
    link->url = xstrdup(to.text);
    return true;
}

static bool network_failed(const struct flow *flow)
{
    const struct transfer *transfer = flow->errand.transfer;
    if (!transfer)
        return flow->trouble && flow->profile.conduct.cacheable;
    return !transfer->barred &&
           (transfer->result == TRANSFER_UNSENT || transfer->result == TRANSFER_BROKEN);
}

static void on_fetched(void *arg, struct flow *flow)
{
    struct prefetch *prefetch = arg;
    struct link *link = prefetch->current;
    prefetch->current = NULL;
    charge(prefetch, flow);
    if (follow(link, flow))
        enqueue(prefetch, &prefetch->waiting, link);
    else if (network_failed(flow) && ++link->tries < MOST_TRIES)
        enqueue(prefetch, &prefetch->put_off, link);
    else
        link_free(link);
    go_on(prefetch);
}

/* Queueing */

static void add_link(struct prefetch *prefetch, struct flow *flow, const char *text,
                     enum entry_kind kind)
{
    struct url url;
    if (!feed_address(flow->arena, text, &url, NULL) || !flow_could_serve(flow, &url))
        return;
    struct link *link = xalloc(sizeof *link);
    *link = (struct link){
        .url = xstrdup(url.text),
        .client = xstrdup(flow->client),
        .kind = kind,
        .remote = flow->remote,
        .fence = *chore_fence(flow),
    };
    enqueue(prefetch, &prefetch->waiting, link);
}

void prefetch_items(struct prefetch *prefetch, struct flow *flow, struct feed_items items)
{
    /* Past this, the oldest items would push the newest out. */
    size_t room = MOST_LINKS;
    for (size_t i = 0; i < items.count && items.items[i]->related.count < room; i++) {
        const struct feed_item *item = items.items[i];
        add_link(prefetch, flow, item->link, ENTRY_ARTICLE);
        for (size_t j = 0; j < item->related.count; j++)
            add_link(prefetch, flow, item->related.items[j], ENTRY_RELATED);
        room -= 1 + item->related.count;
    }
    loop_post(prefetch->worker->loop, go_on, prefetch);
}

void prefetch_resume(struct prefetch *prefetch)
{
    pthread_mutex_lock(&prefetch->lock);
    LIST_EACH (node, &prefetch->put_off) {
        list_remove(node);
        list_append(&prefetch->waiting, node);
    }
    if (prefetch->count)
        loop_post(prefetch->worker->loop, go_on, prefetch);
    pthread_mutex_unlock(&prefetch->lock);
}

struct prefetch *prefetch_new(struct worker *worker)
{
    struct prefetch *prefetch = xalloc(sizeof *prefetch);
    prefetch->worker = worker;
    pthread_mutex_init(&prefetch->lock, NULL);
    list_init(&prefetch->waiting);
    list_init(&prefetch->put_off);
    return prefetch;
}

void prefetch_stop(struct prefetch *prefetch)
{
    if (prefetch)
        prefetch->stopped = true;
}

void prefetch_free(struct prefetch *prefetch)
{
    if (!prefetch)
        return;
    LIST_EACH (node, &prefetch->waiting)
        link_free(CONTAINER(node, struct link, node));
    LIST_EACH (node, &prefetch->put_off)
        link_free(CONTAINER(node, struct link, node));
    pthread_mutex_destroy(&prefetch->lock);
    free(prefetch);
}
