/* Answering SOAP calls, and judging their replies. */
#include "proxy/soap_profile.h"

#include "base/clock.h"
#include "offline/swap.h"
#include "offline/waiting.h"
#include "offline/write.h"
#include "soap/addressing.h"
#include "soap/ebxml.h"
#include "soap/fault.h"
#include "soap/security.h"
#include "wsdl/fabricate.h"

static const struct call *call_of(const struct flow *flow)
{
    return &((const struct soap_detail *)flow->detail)->call;
}

static struct response error(struct flow *flow, unsigned status, const char *message)
{
    (void)status;
    const struct call *call = call_of(flow);
    return fault_response(&call->envelope,
                          call->flaw && flow->trouble ? BLAME_SENDER : BLAME_RECEIVER, message);
}

static const char *excuse(struct flow *flow)
{
    const struct call *call = call_of(flow);
    const char *name = call->subject.operation;
    if (flow->profile.unplayable && call->effect != EFFECT_READS && !flow->errand.reply.status)
        return arena_printf(flow->arena,
                            "%s was neither sent nor queued, because it could not be authenticated "
                            "later: %s. Try again when online",
                            name, flow->profile.unplayable);
    if (call->flaw)
        return arena_printf(flow->arena,
                            "The request can be neither answered nor queued offline, because %s",
                            call->flaw);
    if (call->effect == EFFECT_READS)
        return arena_printf(flow->arena,
                            "No reply to this %s request is stored; try again when online", name);
    if (flow->errand.reply.status)
        return arena_printf(flow->arena,
                            "%s was sent but not queued. If that page was the server's own, it may "
                            "have taken effect; check before you repeat it",
                            name);
    if (flow->services->inference)
        return arena_printf(flow->arena, "%s was neither sent nor queued; try again when online",
                            name);
    return arena_printf(flow->arena,
                        "%s was neither sent nor queued; try again when online, or annotate it "
                        "with sd:type to have it queued",
                        name);
}

static enum interest wants(struct flow *flow, const struct response *start)
{
    (void)flow, (void)start;
    return INTEREST_HOLD;
}

static bool is_opaque(const struct response *reply)
{
    return coding_of(&reply->headers) == CODING_OTHER;
}

static enum verdict judge(struct flow *flow, const struct response *reply)
{
    const struct call *call = call_of(flow);
    struct envelope envelope;
    /* A Fault has another status, so a 200 that we cannot decompress is still worth keeping. */
    if (reply->status == 200 && is_opaque(reply) &&
        str_ends_nocase(headers_media_type(&reply->headers), "xml"))
        return VERDICT_KEEP;
    if (!envelope_outline(flow->arena, &reply->headers, reply->body, &envelope))
        return reply->status / 100 == 4 || reply->status == 503 ? VERDICT_REFUSAL : VERDICT_OTHER;
    reach_note_service(flow->services->reach, call->subject.endpoint);
    if (fault_read(&envelope, NULL))
        return VERDICT_REFUSAL;
    const char *id = swap_find_real(flow->arena, call->policy.generated, reply);
    if (id)
        profile_add_record(flow, id);
    return reply->status == 200 ? VERDICT_KEEP : VERDICT_OTHER;
}

static bool fit(struct flow *flow, struct response *stored)
{
    const struct call *call = call_of(flow);
    if (is_opaque(stored))
        return !addressing_header(&call->envelope, "MessageID") &&
               !ebxml_expects_echo(&call->envelope);
    ebxml_fit(&call->envelope, stored, clock_wall());
    struct soap_detail *detail = flow->detail;
    detail->changed_otherwise = stored->body.ptr != flow->entry.response.body.ptr;
    if (!envelope_may_have_header(stored->body))
        return true;
    struct envelope reply;
    if (!envelope_open(flow->arena, &stored->headers, stored->body, &reply, NULL))
        return false;
    int64_t now = clock_wall();
    detail->related = addressing_relate(&reply, &call->envelope);
    detail->renewed = security_renew(&reply, now) ? now : 0;
    detail->changed_otherwise |= detail->related && !xml_was_utf8(reply.root->doc);
    if (detail->related || detail->renewed) {
        stored->body = envelope_rewrite(&reply);
        headers_remove(&stored->headers, "ETag " HEADERS_OF_EXACT_BYTES);
    }
    return true;
}

static bool keeps_to_body(const struct flow *flow, const struct policy *policy)
{
    for (size_t i = 0; i < flow->rules.count; i++)
        if (!xpath_only_descends(flow->rules.items[i].ignore_xpath))
            return false;
    return xpath_only_descends(policy->identifier) && xpath_only_descends(policy->record) &&
           xpath_only_descends(policy->ignore);
}

static bool repeats(struct flow *flow, struct recipe *recipe)
{
    const struct soap_detail *detail = flow->detail;
    const struct call *call = &detail->call;
    struct blanks *blanks = &recipe->blanks;
    if (detail->swapped || detail->changed_otherwise)
        return false;
    recipe->second = detail->renewed / 1000;
    if (keeps_to_body(flow, &call->policy))
        *blanks = blanks_of(&call->envelope);
    if (!detail->related || !blanks->message_id)
        return true;
    const struct blank *id = &blanks->items[blanks->message_id - 1];
    return blank_find(flow->answer.response.body,
                      (struct str){flow->request.body.ptr + id->at, id->len}, &recipe->echo);
}

static struct fabrication fabricate_with(struct flow *flow, uint64_t unique,
                                         struct envelopes related)
{
    const struct call *call = call_of(flow);
    struct fabrication_input input = call_fabrication(call);
    input.unique = unique;
    input.related = related.items;
    input.related_count = related.count;
    struct cache_entry sample;
    struct envelope earlier;
    if (flow->profile.keeps_sample &&
        cache_get(flow->services->cache, flow->arena, &flow->profile.key, &sample) &&
        envelope_open(flow->arena, &sample.response.headers, sample.response.body, &earlier,
                      NULL)) {
        envelope_normalise(&earlier);
        input.earlier = &earlier;
    }
    return fabricate(&input);
}

static struct response make_up(struct flow *flow)
{
    return fabricate_with(flow, 0, (struct envelopes){0}).response;
}

static bool acknowledge(struct flow *flow, struct write *write, struct response *reply,
                        struct error *err)
{
    const struct soap_detail *detail = flow->detail;
    const struct call *call = &detail->call;
    struct ids *ids = flow->services->ids;
    struct issued_id id = {.origin = flow->request.url.origin};
    id.number = call->policy.generated ? ids_next_number(ids) : 0;
    struct fabrication made =
        fabricate_with(flow, id.number, waiting_related(flow->services, call, &detail->source));
    *reply = made.response;
    if (!made.id)
        return true;
    id.temporary = write->temporary_id = made.id;
    id.field = xml_name(made.id_node);
    id.entity = call->subject.entity;
    write->generated = call->policy.generated;
    profile_add_record(flow, made.id);
    return ids_issue(ids, &id, err);
}

static struct overlay overlay(struct flow *flow, const struct response *reply, bool live)
{
    const struct soap_detail *detail = flow->detail;
    return overlay_apply(flow->services, &(struct overlay_input){&detail->call, &detail->source,
                                                                 reply, live, flow->waiting});
}

const struct handler soap_handler = {
    .classify = soap_classify,
    .error = error,
    .excuse = excuse,
    .wants = wants,
    .judge = judge,
    .fit = fit,
    .repeats = repeats,
    .fabricate = make_up,
    .acknowledge = acknowledge,
    .overlay = overlay,
};
