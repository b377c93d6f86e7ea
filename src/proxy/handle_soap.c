/* SOAP calls. */
#include "proxy/flow.h"

#include "base/clock.h"
#include "offline/call.h"
#include "soap/addressing.h"
#include "soap/fault.h"
#include "soap/security.h"
#include "wsdl/fabricate.h"

#include <string.h>

static const char *hint_for(const struct call *call)
{
    if (call->flaw)
        return NULL;
    if (call->effect == EFFECT_READS && call->policy.cacheable)
        return "if it was asked before with other values that do not matter, sd:identifier or "
               "sd:ignore would let the two share a reply";
    if (call->effect == EFFECT_READS)
        return "annotate it with sd:cacheable=\"true\" to keep its replies";
    if (call->effect == EFFECT_WRITES)
        return "annotate it with sd:type, and no sd:playback=\"false\", to queue it";
    return "annotate it with sd:type to have it cached or queued";
}

static struct profile profile_of(struct flow *flow, const struct call *call)
{
    const struct policy *policy = &call->policy;
    const struct subject *subject = &call->subject;
    bool reads = call->effect == EFFECT_READS;
    bool outdates =
        call->effect == EFFECT_WRITES || (!reads && (policy->entity || policy->invalidates.count));
    return (struct profile){
        .name = subject->operation,
        .conduct = {call->effect, policy->cacheable, policy->playback, policy->generate_response},
        .idempotent = policy->idempotent || reads,
        .expects_service = call->operation || policy->playback ||
                           reach_is_service(flow->services->reach, subject->endpoint),
        .hint = hint_for(call),
        .key = call->key.key,
        .lifetime = policy->lifetime >= 0 ? policy->lifetime : rules_lifetime(&flow->rules),
        .tags = scope_of_read(flow->arena, subject),
        .outdates = outdates ? scope_of_write(flow->arena, subject) : (struct hashes){0},
        .lane = scope_lane(subject->endpoint),
        .records = scope_records(flow->arena, subject),
        .identity = call->key.identity,
    };
}

static bool classify(struct flow *flow)
{
    if (!request_is(&flow->request, "POST") || !soap_possible(&flow->request.headers))
        return false;
    struct call *call = ARENA_NEW(flow->arena, struct call);
    struct call_source source = {
        .request = &flow->request,
        .oversized = flow->streams,
        .rules = &flow->rules,
        .client = flow->client,
        .library = flow->library,
        .unannotated = flow->settings->unannotated,
    };
    if (!call_read(flow->arena, &source, call))
        return false;
    flow->detail = call;
    flow->profile = profile_of(flow, call);
    return true;
}

static struct response error(struct flow *flow, unsigned status, const char *message)
{
    (void)status;
    const struct call *call = flow->detail;
    struct envelope reply;
    envelope_create(flow->arena, call->envelope.version, &reply);
    fault_write(&reply, call->flaw && flow->trouble ? BLAME_SENDER : BLAME_RECEIVER, message);
    addressing_answer(&reply, &call->envelope, NULL);
    return envelope_response(&reply, FAULT_STATUS);
}

static const char *excuse(struct flow *flow)
{
    const struct call *call = flow->detail;
    const char *name = call->subject.operation;
    if (call->flaw)
        return arena_printf(flow->arena,
                            "The request can be neither answered nor queued offline, because %s",
                            call->flaw);
    if (call->effect == EFFECT_READS)
        return arena_printf(flow->arena,
                            "No reply to this %s request is stored; try again when online", name);
    return arena_printf(flow->arena,
                        "%s was neither sent nor queued; try again when online, or annotate it "
                        "with sd:type to have it queued",
                        name);
}

static bool wants(struct flow *flow, const struct response *start)
{
    (void)flow, (void)start;
    return true;
}

static enum verdict judge(struct flow *flow, const struct response *reply)
{
    const struct call *call = flow->detail;
    struct envelope envelope;
    if (!envelope_open(flow->arena, &reply->headers, reply->body, &envelope, NULL))
        return reply->status / 100 == 4 || reply->status == 503 ? VERDICT_REFUSAL : VERDICT_OTHER;
    reach_note_service(flow->services->reach, call->subject.endpoint);
    if (fault_read(&envelope, NULL))
        return VERDICT_REFUSAL;
    return reply->status == 200 ? VERDICT_KEEP : VERDICT_OTHER;
}

static bool fit(struct flow *flow, struct response *stored)
{
    const struct call *call = flow->detail;
    /* Most replies have no header, and this is much quicker than parsing. Zeros mean UTF-16. */
    if (str_find(stored->body, "Header") == stored->body.len &&
        !memchr(stored->body.ptr, 0, stored->body.len))
        return true;
    struct envelope reply;
    if (!envelope_open(flow->arena, &stored->headers, stored->body, &reply, NULL))
        return false;
    bool related = addressing_relate(&reply, &call->envelope);
    bool renewed = security_renew(&reply, clock_wall());
    if (related || renewed) {
        stored->body = envelope_rewrite(&reply);
        headers_remove(&stored->headers, "ETag " HEADERS_OF_EXACT_BYTES);
    }
    return true;
}

static struct response make_up(struct flow *flow)
{
    const struct call *call = flow->detail;
    struct fabrication_input input = {
        .operation = call->operation,
        .request = &call->envelope,
        .action = call->action,
    };
    return fabricate(&input).response;
}

const struct handler soap_handler = {
    .classify = classify,
    .error = error,
    .excuse = excuse,
    .wants = wants,
    .judge = judge,
    .fit = fit,
    .fabricate = make_up,
};
