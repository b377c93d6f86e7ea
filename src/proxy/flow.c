/* The loop that drives a flow from step to step, and the flow's beginning and end. */
#include "proxy/flow.h"

#include "base/clock.h"
#include "http/chase.h"
#include "http/reception.h"

/* Parsing more than this on the loop would keep other clients waiting for milliseconds. */
#define LARGE_BODY ((size_t)128 << 10)

enum cost {
    QUICK,
    PARSES, /* quick, unless a body is large */
    BLOCKS,
};

static step_fn step_finish;

static const struct {
    step_fn *run;
    enum cost cost;
    enum pool_name pool;
} steps[] = {
    [STEP_ADMIT] = {.run = step_admit},
    [STEP_COLLECT] = {.run = step_collect},
    [STEP_PAGE] = {step_page, BLOCKS, POOL_PAGES},
    [STEP_RECALL] = {.run = step_recall},
    [STEP_LEARN] = {step_learn, BLOCKS, POOL_PARSING},
    [STEP_CLASSIFY] = {step_classify, PARSES, POOL_PARSING},
    [STEP_LOOK_UP] = {.run = step_look_up},
    [STEP_DECIDE] = {.run = step_decide},
    [STEP_HOLD] = {.run = step_hold},
    [STEP_SERVE_STORED] = {step_serve_stored, PARSES, POOL_PARSING},
    [STEP_OVERLAY] = {step_overlay, BLOCKS, POOL_PARSING},
    [STEP_AMEND] = {step_amend, BLOCKS, POOL_PARSING},
    [STEP_FABRICATE] = {step_fabricate, PARSES, POOL_PARSING},
    [STEP_ENQUEUE] = {step_enqueue, BLOCKS, POOL_QUEUE},
    [STEP_BOARD] = {.run = step_board},
    [STEP_RIDE] = {.run = step_ride},
    [STEP_FORWARD] = {.run = step_forward},
    [STEP_AWAIT] = {.run = step_await},
    [STEP_FOLLOW] = {.run = step_follow},
    [STEP_WEIGH] = {.run = step_weigh},
    [STEP_GATHER] = {.run = step_gather},
    [STEP_JUDGE] = {step_judge, PARSES, POOL_PARSING},
    [STEP_CHASE] = {.run = step_chase},
    [STEP_STORE] = {.cost = BLOCKS}, /* in batches; see go_to_pool() */
    [STEP_STUDY] = {step_study, BLOCKS, POOL_FEEDS},
    [STEP_CONNECT] = {.run = step_connect},
    [STEP_CERTIFY] = {step_certify, BLOCKS, POOL_PARSING},
    [STEP_GREET] = {.run = step_greet},
    [STEP_RECEIVE] = {.run = step_receive},
    [STEP_DIAL] = {.run = step_dial},
    [STEP_ANSWER] = {.run = step_answer},
    [STEP_FINISH] = {.run = step_finish},
};

/* Compression can hide a thousand times the size. */
static bool is_large(const struct headers *headers, struct str body)
{
    return body.len > (headers_get(headers, "Content-Encoding") ? LARGE_BODY / 64 : LARGE_BODY);
}

static bool needs_pool(const struct flow *flow)
{
    const struct response *stored = &flow->entry.response, *reply = &flow->errand.reply;
    if (steps[flow->step].cost != PARSES)
        return steps[flow->step].cost == BLOCKS;
    return is_large(&flow->request.headers, flow->request.body) ||
           is_large(&stored->headers, stored->body) || is_large(&reply->headers, reply->body);
}

static void drive(void *arg);

static void run_on_pool(void *arg)
{
    struct flow *flow = arg;
    flow->step = steps[flow->step].run(flow);
}

void flow_return(void *arg)
{
    struct flow *flow = arg;
    flow->on_pool = false;
    drive(flow);
}

static void go_to_pool(struct flow *flow)
{
    struct worker *worker = flow->worker;
    flow->on_pool = true;
    if (flow->step == STEP_STORE)
        batcher_add(worker->storing, flow);
    else
        pool_run(worker->workshop->pools[steps[flow->step].pool], run_on_pool, worker->loop,
                 flow_return, flow);
}

static void drive(void *arg)
{
    struct flow *flow = arg;
    while (!flow->on_pool) {
        if (needs_pool(flow)) {
            go_to_pool(flow);
            return;
        }
        enum step next = steps[flow->step].run(flow);
        if (next == STEP_WAIT || next == STEP_GONE)
            return;
        flow->step = next;
    }
}

struct flow *flow_new(struct worker *worker, struct arena *arena)
{
    struct flow *flow = ARENA_NEW(arena, struct flow);
    flow->arena = arena;
    flow->worker = worker;
    flow->settings = worker->workshop->settings;
    flow->services = worker->workshop->services;
    flow->library = library_hold(worker->library);
    flow->started = clock_steady();
    flow->wake = (struct task){.run = drive, .arg = flow};
    flow->alarm = (struct timer){.run = drive, .arg = flow};
    flow->handler = &plain_handler;
    return flow;
}

void flow_start(void *arg, struct exchange *exchange)
{
    struct flow *flow = flow_new(arg, &exchange->arena);
    flow->exchange = exchange;
    flow->client = exchange->peer->client ? exchange->peer->client : exchange->peer->name.text;
    flow->remote = !address_is_loopback(&exchange->peer->address);
    flow->step = STEP_ADMIT;
    exchange->owner = exchange->upload.reader = &flow->wake;
    drive(flow);
}

void flow_conclude(struct flow *flow)
{
    if (flow->errand.concluded)
        return;
    flow->errand.concluded = true;
    flow_land(flow);
    if (flow->handler->concluded)
        flow->handler->concluded(flow);
}

static enum step step_finish(struct flow *flow)
{
    flow_conclude(flow);
    /* A recalled answer needs nothing but the arena, which the exchange keeps. */
    if (!(flow_is_over(flow) || flow->recalled) || flow->hurrying)
        return STEP_WAIT;
    if (flow->chore)
        chore_report(flow);
    else if (!flow->answer.given)
        flow_report(flow);
    transfer_free(flow->errand.transfer);
    chase_free(flow->errand.chase);
    reception_free(flow->reception);
    buf_free(&flow->errand.copy);
    timer_cancel(flow->worker->loop, &flow->alarm);
    task_cancel(&flow->wake);
    library_release(flow->library);
    if (flow->chore)
        chore_release(flow);
    else
        exchange_release(flow->exchange);
    return STEP_GONE;
}

bool flow_is_over(const struct flow *flow)
{
    return !flow->exchange || flow->exchange->over;
}

bool flow_reached(struct flow *flow, int64_t time)
{
    int64_t left = time - clock_steady();
    if (left > 0 && (!flow->alarm.slot || flow->alarm.due > time))
        timer_start(flow->worker->loop, &flow->alarm, left);
    return left <= 0;
}

bool flow_has_fallback(const struct flow *flow)
{
    return flow->profile.conduct.effect == EFFECT_READS && flow->situation.stored != STORED_NONE;
}

bool flow_has_stand_in(const struct flow *flow)
{
    return flow_has_fallback(flow) && flow->situation.stored != STORED_LAST_RESORT;
}

bool flow_is_guarded(const struct flow *flow)
{
    return flow->remote && !rules_allow_local(&flow->rules);
}

bool flow_heard_origin(const struct flow *flow)
{
    return !flow->trouble && flow->errand.reply.status;
}
