#include "offline/playback.h"

#include "base/map.h"
#include "offline/attempt.h"
#include "offline/write.h"

#include <pthread.h>
#include <stdlib.h>

#define LONGEST_RETRY_AFTER_MS ((int64_t)24 * 3600 * 1000)

struct playback {
    const struct services *services;
    int64_t time_limit, grace;
    pthread_t thread;
    struct loop *loop;
    struct client *client;
    struct map lanes; /* id to struct lane */
    struct timer grace_timer;
    _Atomic uint64_t resumptions; /* how often a lane has gone on after waiting for an ID */
    bool stopping;                /* no more attempts begin */
    bool ending;                  /* the loop stops once the last lane has closed */
};

enum urgency {
    URGENCY_NONE,
    URGENCY_CLIENT, /* a client waits: no more back-off from a network failure */
    URGENCY_PERSON, /* no more back-off at all */
};

/* A message to playback's thread, which frees it. */
struct plea {
    struct list link;
    struct playback *playback;
    uint64_t lane;
    enum urgency urgency;
    loop_fn *done;     /* may be NULL */
    struct loop *loop; /* where to call it; NULL for playback's own */
    void *arg;
};

/* Exists while it has an attempt under way, or is backing off. */
struct lane {
    struct playback *playback;
    uint64_t id;
    struct attempt *attempt;
    struct task on_attempt_end;
    struct timer back_off;
    enum outcome_kind last_outcome;
    unsigned attempts;         /* in a row that left the write pending */
    struct list pleas;         /* answered when nothing more can be sent */
    enum urgency late_urgency; /* of pleas that came too late for the attempt under way */
};

/* Lanes */

static void answer_pleas(struct lane *lane)
{
    LIST_EACH (link, &lane->pleas) {
        struct plea *plea = CONTAINER(link, struct plea, link);
        if (plea->loop)
            loop_post(plea->loop, plea->done, plea->arg);
        else
            plea->done(plea->arg);
        free(plea);
    }
    list_init(&lane->pleas);
}

static void close_lane(struct lane *lane)
{
    struct playback *playback = lane->playback;
    answer_pleas(lane);
    timer_cancel(playback->loop, &lane->back_off);
    free(map_remove(&playback->lanes, MAP_KEY(lane->id)));
    if (playback->ending && !playback->lanes.count)
        loop_stop(playback->loop);
}

static void advance(struct lane *lane, enum urgency urgency)
{
    struct playback *playback = lane->playback;
    struct attempt_plan plan = {
        .services = playback->services,
        .loop = playback->loop,
        .client = playback->client,
        .id = playback->stopping ? 0 : queue_next(playback->services->queue, lane->id),
        .time_limit = playback->time_limit,
        .insist = urgency == URGENCY_PERSON,
        .owner = &lane->on_attempt_end,
    };
    timer_cancel(playback->loop, &lane->back_off);
    lane->late_urgency = URGENCY_NONE;
    if (plan.id)
        lane->attempt = attempt_start(&plan);
    else
        close_lane(lane);
}

static void on_back_off_end(void *lane)
{
    advance(lane, URGENCY_NONE);
}

static bool is_backing_off(const struct lane *lane)
{
    return lane->back_off.slot != 0;
}

static bool overrules_back_off(const struct lane *lane, enum urgency urgency)
{
    return urgency == URGENCY_PERSON ||
           (urgency == URGENCY_CLIENT && outcome_blames_network(lane->last_outcome));
}

static void advance_those_lacking_ids(struct playback *playback)
{
    MAP_EACH (node, &playback->lanes) {
        struct lane *lane = node->value;
        if (is_backing_off(lane) && lane->last_outcome == OUTCOME_LACKS_ID) {
            playback->resumptions++;
            advance(lane, URGENCY_NONE);
        }
    }
}

static int64_t delay_after(struct attempt_result result, unsigned attempts)
{
    int64_t own = outcome_back_off(result.kind, attempts);
    int64_t asked =
        result.retry_after < LONGEST_RETRY_AFTER_MS ? result.retry_after : LONGEST_RETRY_AFTER_MS;
    return asked > own ? asked : own;
}

static void on_attempt_end(void *arg)
{
    struct lane *lane = arg;
    struct attempt_result result = attempt_finish(lane->attempt);
    lane->attempt = NULL;
    lane->attempts =
        result.still_pending && result.kind == lane->last_outcome ? lane->attempts + 1 : 1;
    lane->last_outcome = result.kind;
    if (result.decided_id)
        advance_those_lacking_ids(lane->playback);
    /* An attempt that began before the plea says nothing of the network as it is now. */
    bool try_again = result.kind == OUTCOME_UNSENT && lane->late_urgency == URGENCY_PERSON;
    if (!result.still_pending || try_again || lane->playback->stopping) {
        advance(lane, lane->late_urgency);
        return;
    }
    timer_start(lane->playback->loop, &lane->back_off, delay_after(result, lane->attempts));
    answer_pleas(lane);
}

static struct lane *open_lane(struct playback *playback, uint64_t id)
{
    struct lane *lane = map_get(&playback->lanes, MAP_KEY(id));
    if (lane)
        return lane;
    lane = xalloc(sizeof *lane);
    lane->playback = playback;
    lane->id = id;
    lane->on_attempt_end = (struct task){.run = on_attempt_end, .arg = lane};
    lane->back_off = (struct timer){.run = on_back_off_end, .arg = lane};
    list_init(&lane->pleas);
    map_put(&playback->lanes, MAP_KEY(id), lane);
    return lane;
}

/* Pleas */

static void hear(void *arg)
{
    struct plea *plea = arg;
    struct lane *lane = open_lane(plea->playback, plea->lane);
    enum urgency urgency = plea->urgency;
    /* Each new write brings a plea, and a lane that is kept busy answers none. */
    if (plea->done)
        list_append(&lane->pleas, &plea->link);
    else
        free(plea);
    if (lane->attempt)
        lane->late_urgency = urgency > lane->late_urgency ? urgency : lane->late_urgency;
    else if (!is_backing_off(lane) || overrules_back_off(lane, urgency))
        advance(lane, urgency);
    else
        answer_pleas(lane);
}

static void plead(struct plea plea)
{
    struct plea *copy = xalloc(sizeof *copy);
    *copy = plea;
    loop_post(plea.playback->loop, hear, copy);
}

static size_t plead_for_all(struct playback *playback, enum urgency urgency, loop_fn *done,
                            void *arg)
{
    struct arena arena = {0};
    struct hashes lanes = queue_lanes(playback->services->queue, &arena);
    for (size_t i = 0; i < lanes.count; i++)
        plead((struct plea){.playback = playback,
                            .lane = lanes.items[i],
                            .urgency = urgency,
                            .done = done,
                            .arg = arg});
    arena_free(&arena);
    return lanes.count;
}

void playback_notice(struct playback *playback, uint64_t lane)
{
    plead((struct plea){.playback = playback, .lane = lane});
}

void playback_hurry(struct playback *playback, uint64_t lane, struct loop *loop, loop_fn *done,
                    void *arg)
{
    plead((struct plea){.playback = playback,
                        .lane = lane,
                        .urgency = URGENCY_CLIENT,
                        .done = done,
                        .loop = loop,
                        .arg = arg});
}

void playback_rouse(struct playback *playback)
{
    plead_for_all(playback, URGENCY_PERSON, NULL, NULL);
}

/* Not a semaphore, since macOS has no unnamed ones. */
struct tally {
    pthread_mutex_t lock;
    pthread_cond_t grown;
    size_t answers;
};

static void count_answer(void *arg)
{
    struct tally *tally = arg;
    pthread_mutex_lock(&tally->lock);
    tally->answers++;
    pthread_cond_signal(&tally->grown);
    pthread_mutex_unlock(&tally->lock);
}

static void await_all(struct playback *playback, enum urgency urgency)
{
    struct tally tally = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER, 0};
    size_t asked = plead_for_all(playback, urgency, count_answer, &tally);
    pthread_mutex_lock(&tally.lock);
    while (tally.answers < asked)
        pthread_cond_wait(&tally.grown, &tally.lock);
    pthread_mutex_unlock(&tally.lock);
    pthread_cond_destroy(&tally.grown);
    pthread_mutex_destroy(&tally.lock);
}

void playback_flush(struct playback *playback)
{
    uint64_t seen = playback->resumptions;
    await_all(playback, URGENCY_PERSON);
    /* A lane that has answered may have gone on since, with an ID from another. */
    while (seen != playback->resumptions) {
        seen = playback->resumptions;
        await_all(playback, URGENCY_NONE);
    }
}

/* Starting and stopping */

/* The last process may have died between sending one of these and updating the cache. */
static void invalidate_for_doubts(const struct services *services)
{
    struct arena list_arena = {0};
    struct queue_item *items;
    size_t count = queue_list(services->queue, &list_arena, &items);
    for (size_t i = 0; i < count; i++) {
        struct arena arena = {0};
        struct write write;
        if ((items[i].interrupted || items[i].state == QUEUE_IN_DOUBT) &&
            write_load(services->queue, &arena, items[i].id, &items[i], &write, NULL))
            cache_invalidate(services->cache, write.outdates);
        arena_free(&arena);
    }
    arena_free(&list_arena);
}

static void destroy(struct playback *playback)
{
    client_free(playback->client);
    loop_free(playback->loop);
    map_clear(&playback->lanes, NULL);
    free(playback);
}

struct playback *playback_new(const struct services *services,
                              const struct client_settings *settings, int64_t time_limit,
                              struct error *err)
{
    struct loop *loop = loop_new(err);
    if (!loop)
        return NULL;
    struct playback *playback = xalloc(sizeof *playback);
    playback->services = services;
    playback->time_limit = time_limit;
    playback->loop = loop;
    playback->client = client_new(loop, settings);
    invalidate_for_doubts(services);
    if (!loop_spawn(loop, &playback->thread, err)) {
        destroy(playback);
        return NULL;
    }
    playback_rouse(playback);
    return playback;
}

static void on_grace_end(void *client)
{
    client_abort(client);
}

static void begin_stopping(void *arg)
{
    struct playback *playback = arg;
    playback->stopping = true;
    playback->grace_timer = (struct timer){.run = on_grace_end, .arg = playback->client};
    timer_start(playback->loop, &playback->grace_timer, playback->grace);
    MAP_EACH (node, &playback->lanes)
        if (!((struct lane *)node->value)->attempt)
            close_lane(node->value);
}

void playback_stop(struct playback *playback, int64_t grace)
{
    playback->grace = grace;
    loop_post(playback->loop, begin_stopping, playback);
}

static void begin_ending(void *arg)
{
    struct playback *playback = arg;
    playback->ending = true;
    if (!playback->lanes.count)
        loop_stop(playback->loop);
}

void playback_free(struct playback *playback)
{
    if (!playback)
        return;
    loop_post(playback->loop, begin_ending, playback);
    pthread_join(playback->thread, NULL);
    destroy(playback);
}
