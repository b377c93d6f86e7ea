/* Reads gather in one batch while the other is mined. A batch has a fixed size and the pause
 * between batches grows with the load, so a busy proxy mines samples, at a bounded cost. */
#include "proxy/lookout.h"

#include "base/clock.h"
#include "cache/freshness.h"
#include "proxy/flow.h"
#include "proxy/refresher.h"
#include "soap/repeat.h"

#include <stdatomic.h>
#include <stdlib.h>

#define BATCH_SIZE 256
#define SHORTEST_PAUSE_MS 5
#define READS_FOR_A_LONGER_PAUSE 2
/* Requests are copied only while a batch has fewer than these: beside a trip to the origin that
 * costs nothing, and beside a hit it does. */
#define COPIES_OF_MISSES 64
#define COPIES_OF_HITS 8
#define LARGEST_COPY ((size_t)16 << 10)

struct batch {
    struct arena arena;
    struct noted_read *reads;
    size_t count, copies;
    bool overflowed;
};

struct lookout {
    struct worker *worker;
    struct cache *cache;
    struct refresher *refresher;
    struct timer timer;
    struct batch mined;
    int64_t pause;
    bool stopped;

    atomic_bool full; /* spares a busy proxy the lock */
    pthread_mutex_t lock;
    struct batch gathered;
    bool awake; /* the timer is running or about to, or a batch is being mined */
};

/* Mining, on a pool thread */

static void study_copy(struct arena *arena, struct noted_read *read, struct tree *tree)
{
    struct read_copy *copy = read->copy;
    const struct request *request = &copy->request;
    struct envelope opened, *envelope = NULL;
    if (request->body.len && envelope_open(arena, &request->headers, request->body, &opened, NULL))
        envelope = &opened;
    tree_read(tree, envelope ? envelope->payload : NULL);
    copy->credentials = repeat_credentials(request, envelope);
    copy->repeatable &= (envelope ? envelope->plain.len <= LARGEST_COPY : !request->body.len) &&
                        repeat_is_possible(request, envelope);
}

static void mine_read(struct cache *cache, struct noted_read *read)
{
    struct arena arena = {0};
    struct advice advice[MINER_MOST_ADVICE];
    struct tree tree;
    struct sighting sighting = {.key = read->key, .client = read->asker};
    if (read->copy) {
        study_copy(&arena, read, &tree);
        sighting.tree = &tree;
        sighting.label =
            arena_printf(&arena, "%.100s %.200s", read->copy->name,
                         url_masked(&arena, read->copy->request.url.text, URL_MASK_ALL));
    }
    cache_advise(cache, advice,
                 rulebook_observe(cache_rulebook(cache), &sighting, &read->outlook, advice));
    arena_free(&arena);
}

static void mine(void *arg)
{
    struct lookout *lookout = arg;
    for (size_t i = 0; i < lookout->mined.count; i++)
        mine_read(lookout->cache, &lookout->mined.reads[i]);
    if (lookout->mined.overflowed)
        rulebook_interrupt(cache_rulebook(lookout->cache));
}

/* The round of a batch, on the worker's thread */

static void take_batch(struct lookout *lookout)
{
    arena_free(&lookout->mined.arena);
    pthread_mutex_lock(&lookout->lock);
    lookout->mined = lookout->gathered;
    lookout->mined.overflowed = lookout->gathered.count == BATCH_SIZE;
    lookout->gathered = (struct batch){0};
    atomic_store(&lookout->full, false);
    pthread_mutex_unlock(&lookout->lock);
}

static void start_pause(void *arg)
{
    struct lookout *lookout = arg;
    if (!lookout->stopped)
        timer_start(lookout->worker->loop, &lookout->timer, lookout->pause);
}

static void after_mining(void *arg)
{
    struct lookout *lookout = arg;
    struct batch *batch = &lookout->mined;
    if (!lookout->stopped && lookout->refresher)
        refresher_follow(lookout->refresher, batch->reads, batch->count, !batch->overflowed);
    lookout->pause = SHORTEST_PAUSE_MS + (int64_t)batch->count / READS_FOR_A_LONGER_PAUSE;
    arena_free(&batch->arena);
    *batch = (struct batch){0};
    start_pause(lookout);
}

static void after_pause(void *arg)
{
    struct lookout *lookout = arg;
    struct worker *worker = lookout->worker;
    pthread_mutex_lock(&lookout->lock);
    bool awake = lookout->awake = lookout->gathered.count > 0;
    pthread_mutex_unlock(&lookout->lock);
    lookout->pause = SHORTEST_PAUSE_MS;
    if (!awake)
        return;
    take_batch(lookout);
    pool_run(worker->workshop->pools[POOL_MINING], mine, worker->loop, after_mining, lookout);
}

/* Gathering, on any worker's thread */

/* A name or a method is not enough: getMessages may empty a mailbox, and a GET fill a cart. A reply
 * that may be reused without asking shows that asking changes nothing. */
static bool surely_only_reads(const struct flow *flow)
{
    const struct profile *profile = &flow->profile;
    if (profile->endpoint)
        return profile->declared || profile->lifetime > 0;
    struct freshness freshness = freshness_of(&flow->answer.response, clock_wall());
    return flow->handler == &web_handler &&
           (profile->lifetime > 0 || (freshness.lifetime > 0 && !freshness.said.no_cache));
}

static struct read_copy *copy_of(struct arena *arena, const struct flow *flow)
{
    const struct request *request = &flow->request;
    struct read_copy *copy = ARENA_NEW(arena, struct read_copy);
    bool whole = !flow->streams && request->body.len <= LARGEST_COPY;
    copy->request = request_copy(arena, request);
    if (whole)
        copy->request.body = arena_copy(arena, request->body);
    copy->name = arena_text(arena, str_of(*flow->profile.name ? flow->profile.name : "GET"));
    copy->client = arena_text(arena, str_of(flow->client));
    copy->remote = flow->remote;
    copy->kind = flow->profile.endpoint ? ENTRY_SERVICE : ENTRY_WEB;
    copy->lifetime = flow->profile.lifetime;
    /* The client would miss a cookie that came with the reply. Feeds have their own schedule. */
    copy->repeatable = whole && !flow->pool && !flow->profile.conduct.queueable &&
                       !flow->profile.conduct.stays_home &&
                       !headers_get(&flow->answer.response.headers, "Set-Cookie") &&
                       surely_only_reads(flow);
    return copy;
}

void lookout_note(struct lookout *lookout, const struct flow *flow)
{
    if (!lookout || atomic_load_explicit(&lookout->full, memory_order_relaxed))
        return;
    struct batch *batch = &lookout->gathered;
    struct noted_read read = {
        .key = flow->found ? flow->entry.key : flow->profile.key,
        .asker = hash64(key_id(&flow->profile.identity), str_of(flow->client)),
    };
    pthread_mutex_lock(&lookout->lock);
    if (batch->count < BATCH_SIZE) {
        if (batch->copies < (flow->errand.transfer ? COPIES_OF_MISSES : COPIES_OF_HITS))
            read.copy = copy_of(&batch->arena, flow);
        batch->copies += read.copy != NULL;
        batch->reads = arena_extend(&batch->arena, batch->reads, batch->count, sizeof read);
        batch->reads[batch->count++] = read;
    }
    atomic_store(&lookout->full, batch->count == BATCH_SIZE);
    bool wakes = !lookout->awake;
    lookout->awake = true;
    pthread_mutex_unlock(&lookout->lock);
    if (wakes)
        loop_post(lookout->worker->loop, start_pause, lookout);
}

struct lookout *lookout_new(struct worker *worker)
{
    const struct workshop *workshop = worker->workshop;
    struct cache *cache = workshop->services->cache;
    if (!cache || !cache_rulebook(cache))
        return NULL;
    struct lookout *lookout = xalloc(sizeof *lookout);
    lookout->worker = worker;
    lookout->cache = cache;
    lookout->refresher = workshop->settings->refresh.percent ? refresher_new(worker) : NULL;
    lookout->timer = (struct timer){.run = after_pause, .arg = lookout};
    lookout->pause = SHORTEST_PAUSE_MS;
    pthread_mutex_init(&lookout->lock, NULL);
    return lookout;
}

void lookout_stop(struct lookout *lookout)
{
    if (!lookout)
        return;
    lookout->stopped = true;
    timer_cancel(lookout->worker->loop, &lookout->timer);
}

void lookout_free(struct lookout *lookout)
{
    if (!lookout)
        return;
    take_batch(lookout);
    mine(lookout);
    arena_free(&lookout->mined.arena);
    refresher_free(lookout->refresher);
    pthread_mutex_destroy(&lookout->lock);
    free(lookout);
}
