/* Turns waiting writes into changes, and the draft that they make into a response. */
#include "offline/overlay_internal.h"

#include "offline/swap.h"
#include "offline/write.h"
#include "soap/fault.h"
#include "soap/security.h"
#include "wsdl/fabricate.h"
#include "wsdl/patch.h"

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

size_t draft_patch(struct draft *draft, const struct change *change, xmlNode *record,
                   struct words settled)
{
    struct patch patch = {.operation = draft->read->operation, .settled = settled};
    nodes_add(draft->arena, &patch.sources, change->source);
    patch_apply(&patch, &draft->reply, record);
    if (patch.unfit)
        draft_give_up(draft, change, "has a value that does not fit the reply");
    else if (patch.changed)
        draft_note(draft, OVERLAY_PATCHED);
    return patch.changed;
}

/* The writes */

static void add_write(struct draft *draft, const struct services *services,
                      const struct overlay_input *input, struct write *write)
{
    struct arena *arena = draft->arena;
    struct call_source source = *input->source;
    struct call *call = ARENA_NEW(arena, struct call);
    swap_ids(services->ids, arena, &write->request);
    source.request = &write->request;
    call_read(arena, &source, call);

    const struct subject *written = &call->subject, *read = &draft->read->subject;
    struct issued_id id;
    if (words_have(written->invalidates, read->operation) ||
        !text_equal(written->entity, read->entity)) {
        bool only_a_guess = read->guessed && *written->entity && *read->entity &&
                            !words_have(written->invalidates, read->operation);
        if (only_a_guess)
            draft_note(draft, OVERLAY_UNSURE);
        else
            draft_give_up(draft, &(struct change){.write = call}, "outdates it");
    } else if (ids_find(services->ids, arena, write->request.url.origin,
                        str_of(write->temporary_id), &id)) {
        struct field key = {id.field, *id.real ? id.real : id.temporary, NULL};
        changes_add(arena, &draft->changes, call, &key, draft->keys);
    } else {
        changes_add(arena, &draft->changes, call, NULL, draft->keys);
    }
}

/* One that has been delivered since the reply was looked up still counts: the reply may predate it,
 * and applying a change twice does no harm. */
static void load_writes(struct draft *draft, const struct services *services,
                        const struct overlay_input *input)
{
    size_t bytes = 0;
    if (input->writes.count > OVERLAY_MOST_WRITES)
        draft_give_up(draft, NULL, "there are more than the limit of 5,000 of them");
    for (size_t i = 0; i < input->writes.count && !draft->obstacle; i++) {
        struct queue_item item = {.state = QUEUE_DROPPED};
        struct write write;
        bool loaded =
            write_load(services->queue, draft->arena, input->writes.items[i], &item, &write, NULL);
        if (item.state == QUEUE_FAILED || item.state == QUEUE_DROPPED ||
            (item.state == QUEUE_IN_DOUBT && input->live))
            continue;
        bytes += item.payload.len;
        if (!loaded)
            draft_give_up(draft, NULL, "one of them cannot be read");
        else if (bytes > OVERLAY_MOST_BYTES)
            draft_give_up(draft, NULL, "they are over the limit of 64 MiB");
        else
            add_write(draft, services, input, &write);
    }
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

static struct response deletion_fault(const struct draft *draft)
{
    const struct call *read = draft->read;
    struct fabrication_input input = {
        .operation = read->operation, .request = &read->envelope, .action = read->action};
    return fabricate_fault(&input, fault_for_missing_record(read->operation),
                           "soapdish: there is no such record: a write of yours that is still "
                           "queued deletes it.");
}

static struct response response_of(const struct draft *draft, const struct response *original)
{
    if (draft->deleted)
        return deletion_fault(draft);
    if (draft->rebuilt)
        return envelope_response(&draft->reply, 200);
    struct response response = {200, headers_copy(draft->arena, &original->headers),
                                envelope_rewrite(&draft->reply)};
    headers_remove(&response.headers, "ETag Last-Modified " HEADERS_OF_EXACT_BYTES);
    return response;
}

struct overlay overlay_apply(const struct services *services, const struct overlay_input *input)
{
    struct draft draft = {.arena = input->read->envelope.arena, .read = input->read};
    draft.keys = keys_of_call(draft.arena, input->read);
    load_writes(&draft, services, input);
    if (!draft.obstacle && draft.changes.count) {
        const char *rigid = open_reply(&draft, input->reply);
        if (!overlay_list(&draft))
            overlay_record(&draft);
        if (rigid && draft.kind == OVERLAY_PATCHED)
            draft_give_up(&draft, NULL, rigid);
    }
    struct overlay overlay = {.kind = draft.kind, .obstacle = draft.obstacle};
    if (draft.kind == OVERLAY_PATCHED || draft.kind == OVERLAY_DERIVED)
        overlay.response = response_of(&draft, input->reply);
    return overlay;
}
