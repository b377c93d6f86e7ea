/* The steps that weigh a reply that has ended, and decide what the cache is to be told. */
#include "proxy/flow.h"

#include "base/clock.h"
#include "cache/get_key.h"
#include "http/chase.h"
#include "http/conditional.h"
#include "http/portal.h"

/* RFC 9111, 4.4 */
void flow_add_outdated(struct flow *flow, const struct response *reply)
{
    struct profile *profile = &flow->profile;
    struct request named = flow->request;
    if (profile->conduct.effect == EFFECT_READS || request_is_safe(&named) ||
        flow->settings->deck || reply->status >= 400 || flow->answer.given)
        return;
    hashes_add(flow->arena, &profile->outdates, get_tag(&named, &flow->rules));
    HEADERS_EACH (field, &reply->headers) {
        if (!str_among(str_of(field->name), "Location Content-Location") ||
            !url_resolve(flow->arena, &flow->request.url, field->value, &named.url) ||
            !text_equal(named.url.origin, flow->request.url.origin))
            continue;
        struct rules rules = rules_for(flow->arena, &flow->settings->rules, named.url.text);
        hashes_add(flow->arena, &profile->outdates, get_tag(&named, &rules));
    }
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
    return flow_tell_cache(flow);
}

static void answer_with_reply(struct flow *flow)
{
    struct errand *errand = &flow->errand;
    if (errand->confirmed) {
        flow->entry.stored = clock_wall();
        flow->entry.initial_age = 0;
        flow_answer_from_entry(flow, errand->reply, SOURCE_CACHE);
    } else if (!flow->answer.given) {
        flow_answer(flow, errand->reply, SOURCE_ORIGIN);
        flow->answer.stream = &errand->transfer->body; /* which knows the length, for HEAD too */
    }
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
    if (verdict != VERDICT_REFUSAL)
        flow_add_outdated(flow, reply);
    errand->outdates = verdict != VERDICT_REFUSAL && flow->profile.outdates.count > 0;
    reach_note_up(flow->services->reach, flow->request.url.origin);
    answer_with_reply(flow);
    return flow_tell_cache(flow);
}

static enum step on_portal(struct flow *flow)
{
    /* With nothing better to offer, a GET gets the page: it may be just what was asked for. */
    if (request_is_safe(&flow->request) && !flow_has_fallback(flow))
        return pass_on(flow, VERDICT_OTHER);
    reach_note_portal(flow->services->reach, flow->request.url.origin);
    return flow_fall_back(flow, PORTAL_TROUBLE);
}

static enum step ask_handler(struct flow *flow)
{
    enum verdict verdict = flow->handler->judge(flow, &flow->errand.reply);
    return verdict == VERDICT_IMPOSTOR ? on_portal(flow) : pass_on(flow, verdict);
}

static bool is_covered_error(const struct flow *flow, unsigned status)
{
    return flow_has_stand_in(flow) &&
           (flow->profile.covers_errors ? status >= 500 || status == 429
                                        : status >= 502 && status <= 504);
}

static bool needs_chase(struct flow *flow)
{
    const struct profile *profile = &flow->profile;
    const struct response *reply = &flow->errand.reply;
    if (flow->answer.given || flow->errand.confirmed ||
        !(profile->expects_service || profile->doubts_redirects))
        return false;
    return response_is_redirect(reply) &&
           (profile->conduct.effect == EFFECT_READS ||
            redirect_meaning(flow->arena, &flow->request.url, reply) != REDIRECT_OUTCOME);
}

enum step step_judge(struct flow *flow)
{
    struct errand *errand = &flow->errand;
    struct response *reply = &errand->reply;
    if (errand->transfer->result == TRANSFER_BROKEN)
        return on_broken(flow);
    if (flow->profile.validates && reply->status == 304) {
        *reply = conditional_update(flow->arena, &flow->entry.response, &reply->headers);
        errand->confirmed = true;
    }
    if (flow_interest(flow, reply) == INTEREST_NONE)
        return pass_on(flow, VERDICT_OTHER);
    if (flow->profile.verbatim)
        return ask_handler(flow);
    if ((flow->profile.expects_service || reply->status == 511) &&
        portal_answered(flow->arena, &flow->request.url, reply))
        return on_portal(flow);
    if (needs_chase(flow))
        return STEP_CHASE;
    if (!errand->confirmed && is_covered_error(flow, reply->status))
        return flow_fall_back(flow, arena_printf(flow->arena, "it answered %u", reply->status));
    return ask_handler(flow);
}

static struct chase *start_chase(struct flow *flow)
{
    return chase_start(&(struct chase_plan){
        .client = flow->worker->client,
        .loop = flow->worker->loop,
        .owner = &flow->wake,
        .request = &flow->request,
        .redirect = &flow->errand.reply,
        .to_the_end = flow->profile.doubts_redirects,
        .for_remote = flow->remote,
        .fence = flow->chore ? chore_fence(flow) : NULL,
    });
}

enum step step_chase(struct flow *flow)
{
    struct errand *errand = &flow->errand;
    if (!errand->chase)
        errand->chase = start_chase(flow);
    enum chase_result result = chase_result(errand->chase);
    if (result == CHASE_RUNNING)
        return STEP_WAIT;
    if (flow->profile.doubts_redirects)
        return ask_handler(flow);
    /* Nobody but the server can redirect over TLS. */
    if (result == CHASE_PORTAL && !flow->request.url.secure)
        return on_portal(flow);
    /* An import that has moved must lead to its new place offline too, unless it is here itself. */
    bool keep = result == CHASE_MOVED && request_is(&flow->request, "GET") &&
                flow->entry.response.status != 200;
    return pass_on(flow, keep ? VERDICT_KEEP : VERDICT_OTHER);
}
