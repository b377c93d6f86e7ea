#include "proxy/soap_profile.h"

#include "offline/swap.h"

#include <inttypes.h>

static const char *hint_for(const struct call *call)
{
    if (call->flaw)
        return NULL;
    if (call->effect == EFFECT_READS && !call->policy.cacheable)
        return "annotate it with sd:cacheable=\"true\" to keep its replies";
    if (call->effect == EFFECT_READS && str_has_any(str_of(call->key.identity_sources), "cookie"))
        return "if it was asked before with other cookies that do not say who asks, a rule with "
               "ignore-cookie would let the two share a reply; for parameters, annotate it with "
               "sd:identifier or sd:ignore";
    if (call->effect == EFFECT_READS)
        return "if it was asked before with other values that do not matter, sd:identifier or "
               "sd:ignore would let the two share a reply";
    if (call->effect == EFFECT_WRITES)
        return "annotate it with sd:type, and no sd:playback=\"false\", to queue it";
    return "annotate it with an sd:type of query, set, replace or delete to have it cached or "
           "queued";
}

static struct hashes tags_of(struct arena *arena, const struct call *call, int64_t lifetime)
{
    struct hashes tags = {0};
    if (call->effect != EFFECT_WRITES)
        tags = scope_of_read(arena, &call->subject);
    struct hashes doubts = lifetime > 0 ? scope_doubts(arena, tags) : (struct hashes){0};
    for (size_t i = 0; i < doubts.count; i++)
        hashes_add(arena, &tags, doubts.items[i]);
    return tags;
}

/* For an operation of no known type. */
static bool is_said_to_write(const struct call *call)
{
    const struct policy *policy = &call->policy;
    return call->effect == EFFECT_UNKNOWN && !call->subject.guessed &&
           (policy->playback || policy->record || policy->invalidates.count);
}

static struct hashes outdated_by(struct arena *arena, const struct call *call)
{
    if (call->effect == EFFECT_WRITES || is_said_to_write(call))
        return scope_of_write(arena, &call->subject);
    if (call->effect == EFFECT_UNKNOWN && !call->policy.cacheable && *call->subject.entity)
        return scope_doubts(arena, scope_of_write(arena, &call->subject));
    return (struct hashes){0};
}

/* Adding a record changes no other, and an operation that nothing is known of may only read. */
static bool is_sweeping(const struct call *call)
{
    enum operation_type type = call->policy.type;
    bool changes_records = type == TYPE_REPLACE || type == TYPE_DELETE || is_said_to_write(call);
    return call->flaw || (changes_records && !call->subject.records.count);
}

static struct profile profile_of(struct flow *flow, const struct call *call)
{
    const struct policy *policy = &call->policy;
    const struct subject *subject = &call->subject;
    int64_t lifetime = policy->lifetime >= 0 ? policy->lifetime : rules_lifetime(&flow->rules, 0);
    bool only_relayed = !call->operation && flow->settings->unannotated == UNANNOTATED_TUNNEL;
    bool known = call->operation || policy->playback ||
                 reach_is_service(flow->services->reach, subject->endpoint);
    return (struct profile){
        .name = subject->operation,
        .endpoint = call->flaw ? NULL : subject->endpoint,
        .conduct = {.effect = call->effect,
                    .cacheable = policy->cacheable,
                    .queueable = policy->playback,
                    .fabricates = policy->generate_response},
        .idempotent = policy->idempotent || call->effect == EFFECT_READS,
        .declared = !subject->guessed,
        .anonymous = !call->flaw && !*call->key.identity_sources,
        .expects_service = known && !only_relayed,
        .hint = hint_for(call),
        .key = call->key.key,
        .lifetime = lifetime,
        .tags = tags_of(flow->arena, call, lifetime),
        .outdates = outdated_by(flow->arena, call),
        .lane = scope_lane(subject->endpoint),
        .records = scope_records(flow->arena, subject),
        .sweeping = is_sweeping(call),
        .identity = call->key.identity,
    };
}

/* Temporary IDs */

/* Queued writes may know its record by a temporary ID. */
static void add_former_ids(struct flow *flow, struct subject *subject)
{
    struct words former =
        ids_former(flow->services->ids, flow->arena, flow->request.url.origin, subject->records);
    for (size_t i = 0; i < former.count; i++)
        words_add(flow->arena, &subject->records, former.items[i]);
}

/* A write that names no record holds its whole endpoint, and must go on doing so. */
static void hold_with(struct flow *flow, const char *id)
{
    if (flow->profile.records.count)
        hashes_add(flow->arena, &flow->profile.records, scope_queue_record(id));
}

void profile_add_record(struct flow *flow, const char *id)
{
    const struct subject *subject = &((const struct soap_detail *)flow->detail)->call.subject;
    hashes_add(flow->arena, &flow->profile.outdates,
               scope_of_record(subject->endpoint, subject->entity, id));
    hold_with(flow, id);
}

static void wait_for_id(struct flow *flow, const char *temporary)
{
    struct profile *profile = &flow->profile;
    uint64_t creator = swap_creator(flow->services->queue, flow->arena, temporary);
    hold_with(flow, temporary);
    profile->conduct.queueable &= creator != 0;
    profile->obstacle =
        creator ? arena_printf(flow->arena,
                               "it has the temporary ID %s, from write %" PRIu64
                               ". Try again once that has left `soapdish queue list`",
                               temporary, creator)
                : arena_printf(flow->arena,
                               "it has the temporary ID %s, for which the server never gave one. "
                               "Look the record up again",
                               temporary);
}

/* Inferred writes with no WSDL */

/* A client that cannot read the acknowledgement would take its write for failed, and repeat it.
 * So one is queued only once a reply has shown what the client expects. */
static void use_sample(struct flow *flow, const struct call *call)
{
    struct profile *profile = &flow->profile;
    struct hasher hasher = {0};
    struct cache_entry sample;
    hasher_add_text(&hasher, 'R', soap_namespace(call->envelope.version));
    hasher_add_text(&hasher, 'U', call->subject.endpoint);
    hasher_add_text(&hasher, 'A', call->action);
    hasher_add_text(&hasher, 'N', xml_ns(call->envelope.payload));
    hasher_add_text(&hasher, 'B', xml_name(call->envelope.payload));
    profile->key = hasher_finish(&hasher);
    profile->keeps_sample = profile->evict_last = true;
    if (cache_peek(flow->services->cache, flow->arena, &profile->key, &sample))
        return;
    profile->conduct.queueable = profile->conduct.fabricates = false;
    profile->hint = "to be queued it needs its WSDL fetched through the proxy, one call while "
                    "online, or an annotation";
}

bool soap_classify(struct flow *flow)
{
    if (!request_is(&flow->request, "POST") || !soap_possible(&flow->request.headers))
        return false;
    struct words unknown_ids = {0};
    const char *as_it_came = flow->request.body.ptr;
    if (!flow->streams)
        unknown_ids = swap_ids(flow->services->ids, flow->arena, &flow->request);
    struct soap_detail *detail = ARENA_NEW(flow->arena, struct soap_detail);
    struct call *call = &detail->call;
    detail->swapped = flow->request.body.ptr != as_it_came;
    detail->source = (struct call_source){
        .request = &flow->request,
        .oversized = flow->streams,
        .rules = &flow->rules,
        .client = flow->client,
        .library = flow->library,
        .inference = flow->services->inference,
        .unannotated = flow->settings->unannotated,
    };
    if (!call_read(flow->arena, &detail->source, call))
        return false;
    add_former_ids(flow, &call->subject);
    flow->detail = detail;
    flow->profile = profile_of(flow, call);
    if (flow->services->inference && !call->operation && call->policy.playback)
        use_sample(flow, call);
    for (size_t i = 0; i < unknown_ids.count; i++)
        wait_for_id(flow, unknown_ids.items[i]);
    return true;
}
