/* POSTs that a rule marks as feedback, such as what has been read: offline they are queued like any
 * write, and answered 202. Other writes to such a URL are never queued, but wait their turn. */
#include "proxy/flow.h"

#include "cache/get_key.h"
#include "offline/scope.h"

/* Its price and its place in the line hold only now, so no rule has it wait. */
static bool is_order(const struct request *request)
{
    return str_ends_nocase(url_path(&request->url), "/catalog/orders");
}

static bool classify(struct flow *flow)
{
    const struct request *request = &flow->request;
    if (request_is_safe(request) || request_is(request, "CONNECT") ||
        !rules_feedback(&flow->rules) || is_order(request))
        return false;
    struct get_keys keys = get_keys_of(flow->arena, request, &flow->rules, flow->client);
    const char *endpoint = url_endpoint(flow->arena, &request->url);
    flow->profile = (struct profile){
        .name = "feedback",
        .endpoint = endpoint,
        .conduct = {.effect = EFFECT_WRITES,
                    .queueable = request_is(request, "POST") && !flow->streams},
        .anonymous = !*keys.sources,
        .plain = true,
        .lane = scope_lane(endpoint),
        .identity = keys.identity,
    };
    hashes_add(flow->arena, &flow->profile.outdates, get_tag(request, &flow->rules));
    return true;
}

static const char *excuse(struct flow *flow)
{
    if (!request_is(&flow->request, "POST"))
        return plain_excuse(flow);
    const char *reason =
        flow->streams ? "it is over the limit of 16 MiB" : flow->profile.unplayable;
    return arena_printf(
        flow->arena, "The feedback was neither sent nor queued: %s. Try again when online", reason);
}

/* Only a 511 shows for certain that the request has gone no further than a portal. */
static enum interest wants(struct flow *flow, const struct response *start)
{
    (void)flow;
    return start->status == 511 || start->status == 401 ? INTEREST_HOLD : INTEREST_NONE;
}

static enum verdict judge(struct flow *flow, const struct response *reply)
{
    (void)flow, (void)reply;
    return VERDICT_REFUSAL;
}

const struct handler feedback_handler = {
    .classify = classify,
    .error = plain_error,
    .excuse = excuse,
    .wants = wants,
    .judge = judge,
};
