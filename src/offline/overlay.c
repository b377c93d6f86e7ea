/* Turns waiting writes into changes, and the draft that they make into a response. */
#include "offline/overlay_internal.h"

#include "offline/waiting.h"
#include "soap/fault.h"
#include "soap/security.h"
#include "wsdl/fabricate.h"
#include "wsdl/patch.h"
#include "wsdl/values.h"

bool draft_give_up(struct draft *draft, const struct change *change, const char *why)
{
    draft->kind = OVERLAY_IMPOSSIBLE;
    draft->obstacle =
        change ? arena_printf(draft->arena, "%s %s", change->write->subject.operation, why) : why;
    return false;
}

bool draft_note(struct draft *draft, enum overlay_kind kind)
{
    draft->kind = kind > draft->kind ? kind : draft->kind;
    return true;
}

static bool has_word_for(struct words name, const char *field)
{
    bool is_state = word_among(field, "state status");
    return !word_among(field, "id key") &&
           (is_state ? words_include(name, "state status") : words_include(name, field));
}

/* A value that the record has no field for may still change one, as extraDays does days. */
static bool acts_indirectly(struct arena *arena, const struct change *change, xmlNode *record)
{
    struct fields shown = fields_below(arena, record), values = change_values(arena, change);
    FIELDS_EACH (value, values) {
        const struct field *twin = fields_find(arena, shown, value->name);
        if (twin && !names_alike(twin->name, value->name) && !text_equal(twin->value, value->value))
            return true; /* a carId, where the record has the whole car */
        if (twin)
            continue;
        struct words name = words_of_name(arena, value->name);
        FIELDS_EACH (field, shown)
            if (has_word_for(name, field->name) && !fields_find(arena, values, field->name))
                return true;
    }
    return false;
}

size_t draft_patch(struct draft *draft, const struct change *change, xmlNode *record,
                   struct words settled)
{
    struct patch patch = {.operation = draft->read->operation, .settled = settled};
    nodes_add(draft->arena, &patch.sources, change->source);
    patch_apply(&patch, &draft->reply, record);
    if (patch.unfit)
        draft_give_up(draft, change, "has a value that does not fit the reply");
    else if (acts_indirectly(draft->arena, change, record))
        draft_give_up(draft, change, "changes a field in an unknown way");
    else if (patch.changed)
        draft_note(draft, OVERLAY_PATCHED);
    return patch.changed;
}

/* The writes */

/* Applying a write that the server has seen does no harm, if the record can be recognised. */
static bool server_may_show(const struct draft *draft, const struct waiting_write *write)
{
    bool was_sent = write->state == QUEUE_SENDING || write->state == QUEUE_DELIVERED;
    bool has_key = write->generated.value ? !write->id_is_temporary
                                          : keys_of_call(draft->arena, &write->call).count > 0;
    return write->state == QUEUE_IN_DOUBT ||
           (was_sent && !has_key && write->call.policy.type == TYPE_SET);
}

static void add_write(struct draft *draft, const struct waiting_write *write)
{
    const struct subject *written = &write->call.subject, *read = &draft->read->subject;
    bool names_read = words_have(written->invalidates, read->operation);
    if (!names_read && text_equal(written->entity, read->entity))
        changes_add(draft->arena, &draft->changes, &write->call,
                    write->generated.value ? &write->generated : NULL, draft->keys);
    else if (!names_read && read->guessed && *written->entity && *read->entity)
        draft_note(draft, OVERLAY_UNSURE); /* they only share a noun */
    else
        draft_give_up(draft, &(struct change){.write = &write->call}, "outdates it");
}

static void load_writes(struct draft *draft, const struct services *services,
                        const struct overlay_input *input)
{
    struct waiting waiting = waiting_load(services, input->read, input->source, input->writes);
    if (waiting.problem)
        draft_give_up(draft, NULL, waiting.problem);
    if (waiting.has_others)
        draft_note(draft, OVERLAY_UNSURE);
    for (size_t i = 0; i < waiting.count && !draft->obstacle; i++)
        if (!input->live || !server_may_show(draft, &waiting.items[i]))
            add_write(draft, &waiting.items[i]);
}

/* The reply */

static bool has_references(struct arena *arena, const struct envelope *reply)
{
    for (const xmlNode *node = reply->body; node; node = xml_following(node, reply->body))
        if (str_starts(str_of(xml_attr(arena, node, "href")), "#") ||
            xml_attr_ns(arena, node, NS_ENCODING12, "ref"))
            return true;
    return false;
}

/* A multi-ref value may stand in several records, so each gets a copy of its own to change. */
static bool unshare_values(struct draft *draft)
{
    struct envelope shared = draft->reply;
    if (shared.mime.count > 1 || envelope_normalise(&shared).tangled)
        return false;
    envelope_create(draft->arena, shared.version, &draft->reply);
    value_copy_attributes(draft->arena, draft->reply.root, shared.root);
    value_copy_attributes(draft->arena, draft->reply.body, shared.body);
    if (shared.header)
        value_copy_children(draft->arena, envelope_ensure_header(&draft->reply), shared.header);
    value_copy_children(draft->arena, draft->reply.body, shared.body);
    draft->reply.payload = xml_first(draft->reply.body);
    draft->rebuilt = true;
    return true;
}

static bool speaks_of_signing_in(struct str text)
{
    return str_has_any(text, "authenticat unauthori credential") ||
           (str_has_any(text, "session token login logon") &&
            str_has_any(text, "expire invalid timeout timed required"));
}

/* The client must hear of that, so as to sign in again. Any other Fault may only mean that the
 * server has yet to get the record. */
static bool refuses_reader(struct arena *arena, const struct response *response)
{
    struct envelope reply;
    struct fault fault;
    return envelope_open(arena, &response->headers, response->body, &reply, NULL) &&
           fault_read(&reply, &fault) &&
           (fault.about_security || speaks_of_signing_in(str_of(fault.code)) ||
            speaks_of_signing_in(str_of(fault.message)));
}

/* Returns why it cannot be changed, or NULL. */
static const char *open_reply(struct draft *draft, const struct response *response)
{
    struct envelope reply;
    if (!response || response->status != 200 ||
        !envelope_open(draft->arena, &response->headers, response->body, &reply, NULL) ||
        !reply.payload || fault_read(&reply, NULL))
        return NULL;
    draft->reply = reply;
    if (security_is_signed(&reply))
        return "the reply is signed";
    if (has_references(draft->arena, &reply) && !unshare_values(draft))
        return "the reply has references that cannot be undone";
    return NULL;
}

/* With sd:generateResponse, a list that was never stored counts as empty. */
static bool overlay_made_up_list(struct draft *draft)
{
    struct fabrication_input input = call_fabrication(draft->read);
    struct draft trial = *draft;
    if (draft->reply.root || !draft->read->policy.generate_response)
        return false;
    trial.reply = fabricate(&input).reply;
    trial.rebuilt = true;
    if (!overlay_list(&trial))
        return false;
    *draft = trial;
    return draft->kind != OVERLAY_PATCHED || draft_note(draft, OVERLAY_DERIVED);
}

static struct response deletion_fault(const struct draft *draft)
{
    struct fabrication_input input = call_fabrication(draft->read);
    return fabricate_fault(&input, fault_for_missing_record(draft->read->operation),
                           "soapdish: there is no such record: a write of yours that is still "
                           "queued deletes it.");
}

/* Only a live reply has cookies, and the server expects them back. */
static struct response with_cookies(struct arena *arena, struct response made,
                                    const struct response *original)
{
    struct headers headers = original ? original->headers : (struct headers){0};
    HEADERS_EACH (field, &headers)
        if (header_is(field, "Set-Cookie"))
            headers_add(arena, &made.headers, field->name, field->value);
    return made;
}

static struct response response_of(const struct draft *draft, const struct response *original)
{
    if (draft->deleted)
        return with_cookies(draft->arena, deletion_fault(draft), original);
    if (draft->rebuilt)
        return with_cookies(draft->arena, envelope_response(&draft->reply, 200), original);
    struct response response = {200, headers_copy(draft->arena, &original->headers),
                                envelope_rewrite(&draft->reply)};
    headers_remove(&response.headers, "ETag Last-Modified " HEADERS_OF_EXACT_BYTES);
    return response;
}

static bool is_changed(const struct draft *draft)
{
    return draft->kind == OVERLAY_PATCHED || draft->kind == OVERLAY_DERIVED;
}

static void apply_changes(struct draft *draft, const struct overlay_input *input)
{
    const char *rigid = open_reply(draft, input->reply);
    if (!overlay_list(draft) && (input->live || !overlay_made_up_list(draft)))
        overlay_record(draft);
    if (rigid && is_changed(draft) && !draft->deleted)
        draft_give_up(draft, NULL, rigid);
}

struct overlay overlay_apply(const struct services *services, const struct overlay_input *input)
{
    struct draft draft = {.arena = input->read->envelope.arena, .read = input->read};
    if (input->live && refuses_reader(draft.arena, input->reply))
        return (struct overlay){.kind = OVERLAY_UNTOUCHED};
    draft.keys = keys_of_call(draft.arena, input->read);
    load_writes(&draft, services, input);
    if (!draft.obstacle && draft.changes.count)
        apply_changes(&draft, input);
    struct overlay overlay = {.kind = draft.kind, .obstacle = draft.obstacle};
    if (is_changed(&draft))
        overlay.response = response_of(&draft, input->reply);
    return overlay;
}
