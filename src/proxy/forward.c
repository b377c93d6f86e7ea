/* The steps that ask the origin and wait for it.
 *
 * A reply that the handler wants is held until it has ended, so that it can be judged before the
 * client sees any of it. One that is slow or long is streamed after all, and judged from a copy. */
#include "proxy/flow.h"

#include "base/clock.h"
#include "http/conditional.h"
#include "http/portal.h"

#define HOLD_MS 250
/* Enough for a short reply to be stored before its client can ask again. */
#define BRIEF_HOLD_MS 50
#define BRIEF_HOLD_SIZE ((size_t)256 << 10)
#define RECHECK_MS 500
#define FOLLOW_LIMIT_MS 120000

static enum sending sending_of(const struct flow *flow)
{
    const struct conduct *conduct = &flow->profile.conduct;
    if (conduct->effect == EFFECT_READS || request_is_safe(&flow->request))
        return SEND_REPEATABLE;
    return conduct->queueable ? SEND_ONCE_FRESH : SEND_ONCE;
}

static void prepare_request(struct flow *flow)
{
    struct request *request = &flow->errand.request;
    *request = flow->request;
    request->headers = headers_copy(flow->arena, &request->headers);
    if (flow->profile.validates)
        conditional_ask(flow->arena, &request->headers, &flow->entry.response.headers);
    if (flow->handler->prepare)
        flow->handler->prepare(flow, &request->headers);
}

enum step step_forward(struct flow *flow)
{
    struct errand *errand = &flow->errand;
    prepare_request(flow);
    struct transfer_plan plan = {
        .request = &errand->request,
        .fence = flow->chore ? flow->chore->fence : NULL,
        .time_limit = flow->chore ? CHORE_LIMIT_MS : 0,
        .upload = flow->streams ? &flow->exchange->upload : NULL,
        .sending = sending_of(flow),
        .for_remote = flow->remote,
        .pool = flow->pool,
        .owner = &flow->wake,
    };
    if (plan.upload)
        stream_set_window(plan.upload, STREAM_WINDOW);
    errand->ticket = flow->services->cache ? cache_ticket(flow->services->cache) : 0;
    errand->transfer = transfer_start(flow->worker->client, &plan);
    int64_t patience = flow->settings->patience, timeout = flow->settings->client.connect_timeout;
    errand->next_check = errand->transfer->started + (timeout < patience ? timeout : patience);
    if (flow->handler->wants)
        stream_set_window(&errand->transfer->body, BODY_LIMIT);
    return flow->chore ? STEP_GATHER : STEP_AWAIT;
}

struct response errand_reply_so_far(const struct errand *errand)
{
    const struct stream *body = &errand->transfer->body;
    struct response reply = errand->transfer->response;
    reply.body = body->copy ? buf_str(body->copy) : stream_peek(body);
    return reply;
}

enum step flow_end_transfer(struct flow *flow)
{
    struct errand *errand = &flow->errand;
    errand->follow = false;
    if (errand->transfer->barred)
        return flow->answer.given || flow->chore ? flow_fall_back(flow, errand->transfer->failure)
                                                 : flow_refuse_local(flow);
    if (errand->transfer->result == TRANSFER_UNSENT) {
        reach_note_failure(flow->services->reach, flow->request.url.origin, errand->transfer);
        return flow_fall_back(flow, errand->transfer->failure);
    }
    if (errand->stalled)
        reach_end_stall(flow->services->reach, &flow->profile.key);
    errand->reply = errand_reply_so_far(errand);
    return STEP_JUDGE;
}

static enum step relay(struct flow *flow)
{
    struct errand *errand = &flow->errand;
    struct transfer *transfer = errand->transfer;
    flow_answer(flow, transfer->response, SOURCE_ORIGIN);
    flow->answer.stream = &transfer->body;
    if (transfer->response.status != 511)
        reach_note_up(flow->services->reach, flow->request.url.origin);
    /* The client may act on the reply before it has been judged. */
    flow_add_outdated(flow, &transfer->response);
    errand->outdates = flow->profile.outdates.count > 0;
    return errand->outdates || errand->discard ? STEP_STORE : STEP_ANSWER;
}

static enum step relay_and_follow(struct flow *flow)
{
    struct errand *errand = &flow->errand;
    struct stream *body = &errand->transfer->body;
    errand->copy.limit = BODY_LIMIT;
    buf_add_str(&errand->copy, stream_peek(body));
    body->copy = &errand->copy;
    errand->follow = true;
    if (flow->sharing.unfit && body->length < 0) /* it may never end */
        flow_land(flow);
    return relay(flow);
}

static bool has_held_enough(struct flow *flow, const struct response *start, enum interest interest)
{
    struct errand *errand = &flow->errand;
    if (stream_full(&errand->transfer->body))
        return true;
    if (!errand->head_time)
        errand->head_time = clock_steady();
    if (interest == INTEREST_COPY)
        return start->body.len > BRIEF_HOLD_SIZE ||
               flow_reached(flow, errand->head_time + BRIEF_HOLD_MS);
    bool is_doubted = flow->profile.doubts_redirects && response_is_redirect(start);
    if (flow_has_stand_in(flow) || is_doubted || !flow_reached(flow, errand->head_time + HOLD_MS))
        return false;
    bool may_change = flow->waiting.count || (flow->profile.verbatim && flow->own_origin) ||
                      response_is_redirect(start) ||
                      portal_answered(flow->arena, &flow->request.url, start);
    return !may_change || flow_reached(flow, errand->head_time + flow->settings->patience);
}

/* Unless it has a stored answer, a request waits for as long as its client does, or until a probe
 * shows that the origin has gone. A long poll is no cause for one. */
static enum step check_on_origin(struct flow *flow)
{
    struct errand *errand = &flow->errand;
    struct reach *reach = flow->services->reach;
    const char *origin = flow->request.url.origin;
    bool asks_service = flow->profile.conduct.effect == EFFECT_READS &&
                        (flow->profile.expects_service || flow_has_stand_in(flow));
    bool stuck = transfer_is_stuck(errand->transfer);
    int64_t now = clock_steady(),
            end_of_patience = errand->transfer->started + flow->settings->patience;
    bool patient = now < end_of_patience;
    errand->next_check =
        patient && end_of_patience < now + RECHECK_MS ? end_of_patience : now + RECHECK_MS;
    /* For a read, that is as good as a failure to connect. Giving up a write costs more. */
    if (asks_service && stuck)
        reach_note_silence(reach, origin);
    else if (patient || !(asks_service || stuck))
        return STEP_AWAIT;
    if (!errand->stalled)
        reach_note_stall(reach, origin, &flow->profile.key);
    errand->stalled = true;
    const char *trouble = reach_skip(reach, flow->arena, origin);
    if (!trouble && flow_has_stand_in(flow))
        trouble = SLOW_TROUBLE;
    if (trouble && asks_service) {
        errand->follow = true;
        return flow_fall_back(flow, trouble);
    }
    if (trouble)
        transfer_abort(errand->transfer, "the origin then became unreachable");
    return STEP_AWAIT;
}

enum interest flow_interest(struct flow *flow, const struct response *start)
{
    return flow->handler->wants ? flow->handler->wants(flow, start) : INTEREST_NONE;
}

enum step step_await(struct flow *flow)
{
    struct errand *errand = &flow->errand;
    const struct transfer *transfer = errand->transfer;
    struct response start = errand_reply_so_far(errand);
    if (flow->exchange->over) {
        errand->follow = true;
        return STEP_FOLLOW;
    }
    enum interest interest = transfer->has_head ? flow_interest(flow, &start) : INTEREST_HOLD;
    if (interest == INTEREST_NONE)
        return relay(flow);
    if (transfer->result != TRANSFER_RUNNING)
        return flow_end_transfer(flow);
    if (transfer->has_head && has_held_enough(flow, &start, interest))
        return relay_and_follow(flow);

    return flow_reached(flow, errand->next_check) ? check_on_origin(flow) : STEP_WAIT;
}

/* With no client left to hear it, a reply matters if it refreshes an entry, concludes a write, or
 * is awaited by other reads. */
static bool is_worth_following(struct flow *flow)
{
    const struct errand *errand = &flow->errand;
    bool refreshes = flow->answer.source == SOURCE_STALE || flight_is_awaited(flow->sharing.flight);
    return (refreshes || flow->profile.outdates.count) && !flow->streams &&
           !errand->copy.overflow && !stream_full(&errand->transfer->body) &&
           !flow_reached(flow, errand->transfer->started + FOLLOW_LIMIT_MS);
}

enum step step_follow(struct flow *flow)
{
    struct errand *errand = &flow->errand;
    if (errand->transfer->result != TRANSFER_RUNNING)
        return flow_end_transfer(flow);
    if (!flow->exchange->over || is_worth_following(flow))
        return STEP_WAIT;
    errand->follow = false;
    errand->outdates = flow->profile.outdates.count > 0;
    return errand->outdates ? STEP_STORE : STEP_FINISH;
}
