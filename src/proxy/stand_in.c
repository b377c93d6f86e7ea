/* The steps that answer in the origin's place. */
#include "proxy/flow.h"

#include "http/conditional.h"
#include "http/range.h"
#include "offline/playback.h"
#include "offline/scope.h"
#include "offline/swap.h"
#include "offline/write.h"

bool flow_answer_from_entry(struct flow *flow, struct response response, enum source source)
{
    if (flow->handler->fit && !flow->handler->fit(flow, &response))
        return false;
    cache_entry_present(flow->arena, &flow->entry, &flow->request.headers, &response);
    if (request_is_safe(&flow->request)) {
        conditional_answer(&flow->request.headers, &response);
        range_answer(flow->arena, &flow->request, &response);
    }
    flow_answer(flow, response, source);
    return true;
}

static enum source source_of_entry(const struct flow *flow)
{
    return flow->situation.stored == STORED_FRESH ? SOURCE_CACHE : SOURCE_STALE;
}

enum step step_serve_stored(struct flow *flow)
{
    if (flow_answer_from_entry(flow, flow->entry.response, source_of_entry(flow)))
        return STEP_ANSWER;
    flow->situation.stored = STORED_NONE;
    return STEP_DECIDE;
}

static enum step refuse_overlay(struct flow *flow, const char *obstacle)
{
    const char *name = flow->profile.name;
    if (!flow->trouble)
        return flow_refuse(flow, 409, "%s was not sent: %s", name, flow->profile.obstacle);
    if (!obstacle)
        return flow_refuse_offline(flow);
    return flow_refuse(flow, 502,
                       "%s is unreachable (%s), and the answer to %s cannot be worked out from "
                       "your queued writes: %s. Try again when online",
                       flow->request.url.origin, flow->trouble, name, obstacle);
}

enum step step_overlay(struct flow *flow)
{
    const struct response *stored =
        flow->situation.stored == STORED_NONE ? NULL : &flow->entry.response;
    struct overlay overlay = flow->handler->overlay(flow, stored, false);
    if (overlay.kind == OVERLAY_DERIVED)
        return flow_answer(flow, overlay.response, SOURCE_DERIVED);
    bool answered = false;
    if (overlay.kind == OVERLAY_PATCHED)
        answered = flow_answer_from_entry(flow, overlay.response, SOURCE_PATCHED);
    else if (stored && overlay.kind != OVERLAY_IMPOSSIBLE)
        answered = flow_answer_from_entry(
            flow, *stored, overlay.kind == OVERLAY_UNSURE ? SOURCE_STALE : source_of_entry(flow));
    if (answered)
        return STEP_ANSWER;
    return flow->profile.conduct.fabricates && !overlay.obstacle
               ? STEP_FABRICATE
               : refuse_overlay(flow, overlay.obstacle);
}

/* The origin has answered, but has yet to get the waiting writes. What cannot be made to show them
 * is passed on as it is: it is still the server's word. */
enum step step_amend(struct flow *flow)
{
    struct overlay overlay = flow->handler->overlay(flow, &flow->errand.reply, true);
    if (overlay.kind != OVERLAY_PATCHED && overlay.kind != OVERLAY_DERIVED)
        return STEP_ANSWER;
    return flow_answer(flow, overlay.response,
                       overlay.kind == OVERLAY_PATCHED ? SOURCE_PATCHED : SOURCE_DERIVED);
}

enum step step_fabricate(struct flow *flow)
{
    return flow_answer(flow, flow->handler->fabricate(flow), SOURCE_FABRICATED);
}

/* Sets the answer that the client gets if its request can be queued. */
static bool acknowledge(struct flow *flow, struct write *write, struct error *err)
{
    const struct conduct *conduct = &flow->profile.conduct;
    if (flow->situation.stored != STORED_NONE &&
        flow_answer_from_entry(flow, flow->entry.response, SOURCE_STALE))
        return true;
    struct response reply = response_make(flow->arena, 202, NULL, str_of(""));
    if (conduct->fabricates && !flow->handler->acknowledge(flow, write, &reply, err))
        return false;
    if (conduct->fabricates || conduct->effect != EFFECT_READS)
        flow_answer(flow, reply, SOURCE_FABRICATED);
    else
        flow_refuse_offline(flow);
    return true;
}

static bool push(struct flow *flow, struct write *write, struct error *err)
{
    const struct profile *profile = &flow->profile;
    write->outdates = profile->outdates;
    struct queue_item item = {
        .lane = profile->lane,
        .repeatable = profile->idempotent,
        .sweeping = profile->sweeping,
        .records = profile->records,
        .labels = scope_labels(flow->arena, profile->outdates, &profile->identity),
        .title = profile->name,
        .address = url_masked(flow->arena, flow->request.url.text, URL_MASK_SECRETS),
        .reason = "",
        .payload = write_encode(flow->arena, write),
    };
    if (write->temporary_id)
        hashes_add(flow->arena, &item.labels, swap_label(write->temporary_id));
    bool queued = queue_push(flow->services->queue, &item, err);
    /* Either way: while it was being stored, it held back the writes behind it. */
    playback_notice(flow->services->playback, item.lane);
    flow->answer.queued = queued ? item.id : 0;
    return queued;
}

enum step step_enqueue(struct flow *flow)
{
    const struct profile *profile = &flow->profile;
    struct write write = {
        .request = flow->request,
        .for_remote = flow->remote,
        .plain = profile->plain,
        .cacheable = profile->conduct.cacheable || profile->keeps_sample,
        .key = profile->key,
        .tags = profile->tags,
    };
    struct error err;
    bool acknowledged = acknowledge(flow, &write, &err);
    /* A read's answer does not depend on its being queued. */
    if (acknowledged && (push(flow, &write, &err) || profile->conduct.effect == EFFECT_READS))
        return STEP_ANSWER;
    return flow_refuse(flow, 507, "%s was neither sent nor queued: %s", profile->name, err.text);
}
