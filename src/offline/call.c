#include "offline/call.h"

#include "soap/addressing.h"
#include "soap/ebxml.h"
#include "wsdl/reply_list.h"

#include <string.h>

static const char *last_segment(const char *action)
{
    const char *start = action + strlen(action);
    while (start > action && !strchr("/#:", start[-1]))
        start--;
    return start;
}

static bool open_envelope(struct arena *arena, const struct call_source *source, struct call *call)
{
    const struct request *request = source->request;
    struct error err;
    if (source->oversized)
        error_set(&err, "it is over the limit of 16 MiB");
    else if (envelope_open(arena, &request->headers, request->body, &call->envelope, &err))
        return true;
    call->flaw = arena_text(arena, str_of(err.text));
    call->envelope = (struct envelope){.arena = arena};
    return soap_claimed(arena, &request->headers, request->body, &call->envelope.version);
}

/* Some services wrap every operation in one element, and tell them apart by action alone. */
static struct name_meaning guess(struct arena *arena, const char *name, const char *action)
{
    struct name_meaning by_name = name_meaning(arena, name);
    struct name_meaning by_action = name_meaning(arena, last_segment(action));
    return operation_type_writes(by_action.type) && !operation_type_writes(by_name.type) ? by_action
                                                                                         : by_name;
}

/* Sets the operation, its name and its policy, and returns what the name says. */
static struct name_meaning identify(struct arena *arena, const struct call_source *source,
                                    struct call *call)
{
    const xmlNode *payload = call->envelope.payload;
    struct library_query query = {
        .endpoint = call->subject.endpoint,
        .element = {xml_ns(payload), xml_name(payload)},
        .action = call->action,
        .version = call->envelope.version,
    };
    struct library_match match =
        call->flaw ? (struct library_match){0} : library_find(source->library, &query);
    if (!call->flaw && !match.operation && !match.ambiguous && source->inference)
        match = inference_find(source->inference, arena, source->request->url.host, &query);
    call->operation = match.operation;
    if (match.operation) {
        call->subject.operation = match.operation->name;
        call->policy = match.operation->policy;
        return name_meaning(arena, match.operation->name);
    }

    const char *named = ebxml_operation(&call->envelope);
    call->subject.operation = named     ? last_segment(named)
                              : payload ? xml_name(payload)
                                        : last_segment(call->action);
    struct name_meaning meaning = guess(arena, call->subject.operation, call->action);
    bool doubtful = call->flaw || match.ambiguous;
    if (doubtful && meaning.type == TYPE_QUERY)
        meaning.type = TYPE_UNDEFINED;
    call->policy =
        policy_unannotated(doubtful ? UNANNOTATED_TUNNEL : source->unannotated, meaning.type);
    return meaning;
}

static enum effect effect_of(const struct policy *policy, const struct name_meaning *meaning)
{
    if (operation_type_writes(policy->type))
        return EFFECT_WRITES;
    if (policy->type == TYPE_QUERY || (policy->cacheable && !policy->playback))
        return EFFECT_READS;
    return meaning->signs_in ? EFFECT_NONE : EFFECT_UNKNOWN;
}

/* What identifies a list is its criteria, as the customer does a customer's bookings, and those
 * are no record. */
static bool identifies_list(struct arena *arena, const struct call *call)
{
    if (call->effect != EFFECT_READS || call->policy.record || !call->record.count)
        return false;
    return call->meaning.searches ||
           (!field_key_word(arena, call->record.items[0].name, call->subject.entity) &&
            reply_is_list(arena, call->operation, call->subject.entity));
}

static void find_subject(struct arena *arena, struct call *call)
{
    const struct policy *policy = &call->policy;
    struct subject *subject = &call->subject;
    subject->entity = policy->entity ? name_as_entity(arena, policy->entity)
                                     : words_joined(arena, call->meaning.nouns);
    if (!policy->entity && ebxml_is_for_registry(&call->envelope))
        subject->entity = "registry";
    subject->nouns = call->meaning.nouns;
    subject->guessed = !call->operation || call->operation->inferred;
    subject->creates = policy->type == TYPE_SET && policy->generated;
    subject->invalidates = policy->invalidates;

    const struct xpath *record = policy->record ? policy->record : policy->identifier;
    if (!call->key.tangled)
        call->record = fields_selected(arena, xpath_select(arena, record, call->envelope.payload));
    if (identifies_list(arena, call)) {
        call->meaning.searches = true;
        call->record = (struct fields){0};
    }
    subject->records = fields_values(arena, call->record);
}

bool call_read(struct arena *arena, const struct call_source *source, struct call *call)
{
    const struct request *request = source->request;
    *call =
        (struct call){.request = request, .subject.endpoint = url_endpoint(arena, &request->url)};
    if (!open_envelope(arena, source, call))
        return false;
    call->action = soap_action(&call->envelope, &request->headers);
    call->meaning = identify(arena, source, call);
    call->effect = effect_of(&call->policy, &call->meaning);
    if (!call->flaw) {
        struct key_input input = {
            .request = request,
            .rules = source->rules,
            .client = source->client,
            .action = call->action,
            .identifier = call->policy.identifier,
            .ignore = call->policy.ignore,
        };
        call->key = soap_key_make(&call->envelope, &input);
    }
    find_subject(arena, call);
    return true;
}

struct fabrication_input call_fabrication(const struct call *call)
{
    return (struct fabrication_input){
        .operation = call->operation, .request = &call->envelope, .action = call->action};
}
