#include "admin/describe.h"

#include "base/json.h"
#include "soap/mask.h"

const enum queue_state shown_states[] = {QUEUE_PENDING, QUEUE_NEEDS_AUTH, QUEUE_FAILED,
                                         QUEUE_IN_DOUBT};

json_t *describe_message(struct arena *arena, const struct headers *headers, struct str body)
{
    struct headers masked = mask_headers(arena, headers);
    json_t *fields = json_array();
    HEADERS_EACH (field, &masked)
        json_array_append_new(fields,
                              json_pack("[oo]", json_text(field->name), json_text(field->value)));
    return json_pack("{soso}", "headers", fields, "body",
                     json_text(mask_body(arena, headers, body)));
}

json_t *describe_response(struct arena *arena, const struct response *response)
{
    json_t *value = describe_message(arena, &response->headers, response->body);
    json_object_set_new(value, "status", json_integer(response->status));
    return value;
}

const char *describe_state(enum queue_state state)
{
    return queue_state_name(state == QUEUE_SENDING ? QUEUE_PENDING : state);
}

size_t count_in_state(const struct queue_totals *totals, enum queue_state state)
{
    return totals->items[state] + (state == QUEUE_PENDING ? totals->items[QUEUE_SENDING] : 0);
}

const char *describe_reason(struct arena *arena, const char *reason)
{
    /* What follows is the server's own wording, which may quote the request. */
    struct str whole = str_of(reason);
    size_t fault = str_find(whole, "Fault (");
    size_t quoted = fault + str_find(str_from(whole, fault), "): ");
    return arena_printf(arena, "%s%s", mask_note(arena, arena_text(arena, str_upto(whole, quoted))),
                        mask_prose(arena, str_from(whole, quoted).ptr));
}

const char *describe_offline(enum effect effect, const struct policy *policy)
{
    bool reads = effect == EFFECT_READS;
    if (policy->playback && !reads)
        return policy->generate_response ? "queued, with a fabricated reply"
                                         : "queued, with an empty 202";
    bool fabricates = policy->generate_response && effect != EFFECT_WRITES;
    if (reads && policy->cacheable)
        return fabricates ? "its stored reply, or else a fabricated one"
                          : "its stored reply, or else a Fault";
    return fabricates ? "a fabricated reply" : "a Fault";
}
