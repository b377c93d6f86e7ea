/* The steps that answer in the origin's place. */
#include "proxy/flow.h"

#include "offline/playback.h"
#include "offline/scope.h"
#include "offline/write.h"

static bool answer_from_entry(struct flow *flow, enum source source)
{
    struct response response = flow->entry.response;
    if (flow->handler->fit && !flow->handler->fit(flow, &response))
        return false;
    cache_entry_present(flow->arena, &flow->entry, &flow->request.headers, &response);
    flow_answer(flow, response, source);
    return true;
}

enum step step_serve_stored(struct flow *flow)
{
    if (answer_from_entry(flow,
                          flow->situation.stored == STORED_FRESH ? SOURCE_CACHE : SOURCE_STALE))
        return STEP_ANSWER;
    flow->situation.stored = STORED_NONE;
    return STEP_DECIDE;
}

enum step step_overlay(struct flow *flow)
{
    return flow_refuse(flow, 504,
                       "%s is unreachable (%s), and a write of yours that is still queued changes "
                       "the answer to %s. Try again when online",
                       flow->request.url.origin, flow->trouble, flow->profile.name);
}

enum step step_fabricate(struct flow *flow)
{
    return flow_answer(flow, flow->handler->fabricate(flow), SOURCE_FABRICATED);
}

/* Sets the answer that the client gets if its request can be queued. */
static void prepare_acknowledgement(struct flow *flow)
{
    const struct conduct *conduct = &flow->profile.conduct;
    if (flow->situation.stored != STORED_NONE && answer_from_entry(flow, SOURCE_STALE))
        return;
    if (conduct->fabricates)
        step_fabricate(flow);
    else if (conduct->effect == EFFECT_READS)
        flow_refuse_offline(flow);
    else
        flow_answer(flow, response_make(flow->arena, 202, NULL, str_of("")), SOURCE_FABRICATED);
}

static struct queue_item item_for(struct flow *flow)
{
    const struct profile *profile = &flow->profile;
    struct write write = {
        .request = flow->request,
        .client = flow->client,
        .outdates = profile->outdates,
        .cacheable = profile->conduct.cacheable,
        .key = profile->key,
        .tags = profile->tags,
    };
    return (struct queue_item){
        .lane = profile->lane,
        .repeatable = profile->idempotent,
        .records = profile->records,
        .labels = scope_labels(flow->arena, profile->outdates, &profile->identity),
        .title = profile->name,
        .address = url_masked(flow->arena, flow->request.url.text, URL_MASK_SECRETS),
        .reason = "",
        .payload = write_encode(flow->arena, &write),
    };
}

enum step step_enqueue(struct flow *flow)
{
    struct error err;
    prepare_acknowledgement(flow);
    struct queue_item item = item_for(flow);
    bool queued = queue_push(flow->services->queue, &item, &err);
    /* Either way: while it was being stored, it held back the writes behind it. */
    playback_notice(flow->services->playback, item.lane);
    if (queued)
        flow->answer.queued = item.id;
    else if (flow->profile.conduct.effect != EFFECT_READS)
        return flow_refuse(flow, 507, "%s was neither sent nor queued: %s", item.title, err.text);
    return STEP_ANSWER;
}
