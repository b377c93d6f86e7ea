/* The steps that weigh a reply that has ended, and tell the cache. */
#include "proxy/flow.h"

#include "http/portal.h"
#include "proxy/challenge.h"

static enum step after_store(const struct flow *flow)
{
    bool amends = flow->waiting.count && flow->answer.source == SOURCE_ORIGIN &&
                  !flow->answer.given &&
                  (flow->errand.reply.status == 200 || flow->errand.reply.status == 500);
    return amends ? STEP_AMEND : STEP_ANSWER;
}

static enum step conclude(struct flow *flow)
{
    const struct errand *errand = &flow->errand;
    return errand->outdates || errand->keep || challenge_has_news(flow, &errand->reply)
               ? STEP_STORE
               : after_store(flow);
}

static enum step on_broken(struct flow *flow)
{
    const char *failure = flow->errand.transfer->failure, *origin = flow->request.url.origin;
    enum effect effect = flow->profile.conduct.effect;
    if (flow_has_fallback(flow) || (effect == EFFECT_READS && flow->situation.backlog))
        return flow_fall_back(flow, failure);
    flow->errand.outdates = flow->profile.outdates.count > 0;
    if (effect == EFFECT_READS || request_is_safe(&flow->request))
        flow_refuse(flow, 502, "%s gave no whole reply: %s. Try again", origin, failure);
    else
        flow_refuse(flow, 502,
                    "the request was sent to %s, but %s. Its outcome is unknown, and it was not "
                    "queued. Check whether it took effect before you repeat it",
                    origin, failure);
    return conclude(flow);
}

static enum step pass_on(struct flow *flow, enum verdict verdict)
{
    struct errand *errand = &flow->errand;
    const struct response *reply = &errand->reply;
    /* Another soapdish may have made it up, and the cache holds only what servers said. */
    const char *source = headers_get(&reply->headers, "Soapdish-Source");
    errand->keep = verdict == VERDICT_KEEP &&
                   (flow->profile.conduct.cacheable || flow->profile.keeps_sample) &&
                   !errand->copy.overflow && (!source || text_equal(source, "origin"));
    errand->keep |= verdict == VERDICT_KEEP && flow->profile.verbatim;
    errand->outdates = verdict != VERDICT_REFUSAL && flow->profile.outdates.count > 0;
    reach_note_up(flow->services->reach, flow->request.url.origin);
    flow_answer(flow, *reply, SOURCE_ORIGIN);
    if (!flow->answer.given)
        flow->answer.stream = &errand->transfer->body; /* which knows the length, for HEAD too */
    return conclude(flow);
}

static enum step on_portal(struct flow *flow)
{
    /* With nothing better to offer, a GET gets the page: it may be just what was asked for. */
    if (request_is_safe(&flow->request) && !flow_has_fallback(flow))
        return pass_on(flow, VERDICT_OTHER);
    reach_note_portal(flow->services->reach, flow->request.url.origin);
    return flow_fall_back(flow, PORTAL_TROUBLE);
}

enum step step_judge(struct flow *flow)
{
    const struct response *reply = &flow->errand.reply;
    const struct url *url = &flow->request.url;
    bool expects_service = flow->profile.expects_service;
    if (flow->errand.transfer->result == TRANSFER_BROKEN)
        return on_broken(flow);
    if (!flow->handler->wants) /* its client left just as it arrived */
        return STEP_FINISH;
    if (flow->profile.verbatim)
        return pass_on(flow, flow->handler->judge(flow, reply));
    if ((expects_service || reply->status == 511) && portal_answered(flow->arena, url, reply))
        return on_portal(flow);
    bool redirected = flow->profile.conduct.effect == EFFECT_READS
                          ? response_is_redirect(reply)
                          : redirect_leaves_undone(flow->arena, url, reply);
    if (expects_service && redirected && !flow->answer.given)
        return STEP_CHASE;
    if (reply->status >= 502 && reply->status <= 504 && flow_has_fallback(flow))
        return flow_fall_back(flow, arena_printf(flow->arena, "it answered %u", reply->status));
    return pass_on(flow, flow->handler->judge(flow, reply));
}

enum step step_chase(struct flow *flow)
{
    struct errand *errand = &flow->errand;
    const struct url *url = &flow->request.url;
    if (!errand->chase)
        errand->chase = chase_start(flow->worker->client, flow->worker->loop, url, &errand->reply,
                                    flow->remote, &flow->wake);
    enum chase_result result = chase_result(errand->chase);
    if (result == CHASE_RUNNING)
        return STEP_WAIT;
    /* Nobody but the server can redirect over TLS. */
    if (result == CHASE_PORTAL && !url->secure)
        return on_portal(flow);
    /* An import that has moved must lead to its new place offline too, unless it is here itself. */
    bool keep = result == CHASE_MOVED && request_is(&flow->request, "GET") &&
                flow->entry.response.status != 200;
    return pass_on(flow, keep ? VERDICT_KEEP : VERDICT_OTHER);
}

enum step step_store(struct flow *flow)
{
    const struct profile *profile = &flow->profile;
    struct errand *errand = &flow->errand;
    struct cache *cache = flow->services->cache;
    if (flow->handler->keep) {
        flow->handler->keep(flow);
        return STEP_ANSWER;
    }
    if (errand->outdates) {
        cache_invalidate(cache, profile->outdates);
        errand->ticket = cache_ticket(cache); /* a write does not outdate its own reply */
    }
    if (errand->keep) {
        struct cache_entry entry = {
            .key = profile->key,
            .url = url_masked(flow->arena, flow->request.url.text, URL_MASK_SECRETS),
            .operation = profile->name,
            .tags = profile->tags,
            .evict_last = profile->evict_last,
            .local = errand->transfer->local,
        };
        cache_entry_fill(flow->arena, &entry, &flow->request.headers, &errand->reply);
        errand->stored = cache_put(cache, &entry, errand->ticket);
    }
    challenge_update(flow, &errand->reply);
    if (errand->stored && flow->handler->stored)
        flow->handler->stored(flow);
    return after_store(flow);
}
