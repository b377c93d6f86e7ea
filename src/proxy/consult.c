/* The steps that find out what a request is, and choose what to do with it. */
#include "proxy/flow.h"

#include "base/clock.h"
#include "offline/playback.h"
#include "offline/scope.h"
#include "proxy/challenge.h"

#define SHORTEST_CLIENT_TIMEOUT_MS 250

enum step step_learn(struct flow *flow)
{
    inference_refresh(flow->services->inference);
    return STEP_CLASSIFY;
}

static const struct handler *choose_handler(struct flow *flow)
{
    static const struct handler *const choosy[] = {&soap_handler, &feedback_handler, &web_handler};
    bool looks_inside = !flow->settings->deck && !rules_bypass(&flow->rules);
    for (size_t i = 0; looks_inside && i < COUNT(choosy); i++)
        if (choosy[i]->classify(flow))
            return choosy[i];
    const struct handler *for_anything = flow->settings->deck ? &tape_handler : &plain_handler;
    for_anything->classify(flow);
    return for_anything;
}

enum step step_classify(struct flow *flow)
{
    flow->handler = choose_handler(flow);
    if (flow->handler->answer && flow->handler->answer(flow))
        return STEP_ANSWER;
    /* Names are judged once they have been looked up; this keeps the rest out of the queue. */
    if (flow_is_guarded(flow) && host_is_local(url_bare_host(flow->arena, &flow->request.url)))
        return flow_refuse_local(flow);
    if (request_is(&flow->request, "CONNECT"))
        return STEP_DIAL;
    if (!flow->profile.verbatim)
        challenge_restrict(flow);
    return STEP_LOOK_UP;
}

static bool find_backlog(struct flow *flow)
{
    const struct profile *profile = &flow->profile;
    struct queue *queue = flow->services->queue;
    if (profile->sweeping)
        return queue_lane_has_items(queue, profile->lane);
    if (profile->conduct.effect != EFFECT_READS)
        return profile->conduct.effect != EFFECT_NONE &&
               queue_would_wait(queue, profile->lane, profile->records);
    struct hashes labels = scope_labels(flow->arena, profile->tags, &profile->identity);
    flow->waiting = queue_has_label(queue, labels) ? queue_find_labelled(queue, flow->arena, labels)
                                                   : (struct hashes){0};
    return flow->waiting.count > 0;
}

bool flow_get_entry(struct flow *flow, const struct digest *key)
{
    return cache_get(flow->services->cache, flow->arena, key, &flow->entry) &&
           !(flow->entry.local && flow_is_guarded(flow));
}

static bool find_by_key(struct flow *flow)
{
    return flow_get_entry(flow, &flow->profile.key) &&
           cache_entry_suits(&flow->entry, &flow->request.headers);
}

static enum stored rate_by_lifetime(struct flow *flow)
{
    int64_t age = cache_entry_age(&flow->entry);
    flow->profile.expects_service = true; /* one has answered here before */
    return age >= 0 && age < flow->profile.lifetime ? STORED_FRESH : STORED_STALE;
}

static enum stored find_stored(struct flow *flow)
{
    const struct seat *seat = &flow->sharing.seat;
    flow->found = flow->profile.conduct.cacheable &&
                  (flow->handler->find ? flow->handler->find : find_by_key)(flow);
    if (!flow->found) {
        flow->entry = (struct cache_entry){0};
        return STORED_NONE;
    }
    enum stored stored = (flow->handler->rate ? flow->handler->rate : rate_by_lifetime)(flow);
    return seat->stored && flow->entry.stored >= seat->stored ? STORED_FRESH : stored;
}

enum step step_look_up(struct flow *flow)
{
    /* The queue first: playback invalidates before it lets go of a write, so one that is
     * delivered in between shows in one place or the other. */
    flow->situation.unsendable = flow->profile.obstacle != NULL;
    flow->situation.backlog = find_backlog(flow) || flow->situation.unsendable;
    flow->situation.stored = find_stored(flow);
    return flow->chore ? STEP_WEIGH : STEP_DECIDE;
}

static const char *known_trouble(struct flow *flow)
{
    struct reach *reach = flow->services->reach;
    const char *trouble = reach_skip(reach, flow->arena, flow->request.url.origin);
    if (!trouble && flow->profile.conduct.effect == EFFECT_READS &&
        flow->situation.stored == STORED_STALE && reach_stalled(reach, &flow->profile.key))
        return SLOW_TROUBLE;
    return trouble;
}

static void on_playback_idle(void *arg)
{
    struct flow *flow = arg;
    flow->hurrying = false;
    task_defer(flow->worker->loop, &flow->wake);
}

static enum step begin_hold(struct flow *flow)
{
    flow->hurrying = true;
    playback_hurry(flow->services->playback, flow->profile.lane, flow->worker->loop,
                   on_playback_idle, flow);
    return STEP_HOLD;
}

static enum step refuse_backlog(struct flow *flow)
{
    if (flow->profile.obstacle)
        return flow_refuse(flow, 409, "%s was not sent: %s", flow->profile.name,
                           flow->profile.obstacle);
    flow->trouble = reach_trouble(flow->services->reach, flow->arena, flow->request.url.origin);
    if (flow->trouble)
        return flow_refuse_offline(flow);
    return flow_refuse(flow, 503,
                       "earlier writes to this service are still waiting, and this request must "
                       "not overtake them. It was not sent. Try again once "
                       "`soapdish queue list` is clear of them");
}

/* A client that has timed out will not hear of its write, and may well repeat it. One that closes
 * its side at once, as `nc` does, is only waiting. */
static bool has_given_up(struct flow *flow, enum action action)
{
    return (action == ACTION_ENQUEUE || action == ACTION_FORWARD) &&
           flow->profile.conduct.effect != EFFECT_READS &&
           clock_steady() - flow->started > SHORTEST_CLIENT_TIMEOUT_MS &&
           (flow->situation.held || flow->errand.transfer) && exchange_hung_up(flow->exchange);
}

static enum step act(struct flow *flow, enum action action)
{
    switch (action) {
    case ACTION_FORWARD:
        return STEP_BOARD;
    case ACTION_HOLD:
        return begin_hold(flow);
    case ACTION_SERVE_STORED:
        return STEP_SERVE_STORED;
    case ACTION_OVERLAY:
        return STEP_OVERLAY;
    case ACTION_FABRICATE:
        return STEP_FABRICATE;
    case ACTION_ENQUEUE:
        return STEP_ENQUEUE;
    case ACTION_REFUSE_OFFLINE:
        return flow_refuse_offline(flow);
    case ACTION_REFUSE_UNSTORED:
        return flow_refuse(flow, 504,
                           "the request says only-if-cached, and nothing fresh is stored");
    default:
        return refuse_backlog(flow);
    }
}

enum step step_decide(struct flow *flow)
{
    if (flow->exchange->over)
        return flow->errand.follow ? STEP_FOLLOW : STEP_FINISH;
    if (!flow->trouble)
        flow->trouble = known_trouble(flow);
    flow->situation.offline = flow->trouble != NULL;
    enum action action = decide(flow->profile.conduct, flow->situation);
    if (has_given_up(flow, action))
        return flow_refuse(flow, 504,
                           "the client closed its connection while the request waited, so that was "
                           "neither sent nor queued");
    bool stands_in =
        action != ACTION_FORWARD && action != ACTION_HOLD && action != ACTION_REFUSE_UNSTORED;
    if (stands_in && flow->situation.stored == STORED_NONE && challenge_find(flow))
        return flow_answer(flow, flow->entry.response, SOURCE_STALE);
    return act(flow, action);
}

enum step step_hold(struct flow *flow)
{
    if (flow->hurrying && !flow->exchange->over &&
        !flow_reached(flow, flow->started + flow->settings->patience))
        return STEP_WAIT;
    flow->situation.held = true;
    return STEP_CLASSIFY; /* playback may have learnt an ID that the request needs */
}

enum step flow_fall_back(struct flow *flow, const char *trouble)
{
    flow->trouble = trouble;
    return flow->answer.given || flow->chore ? STEP_FINISH : STEP_LOOK_UP;
}
