/* What several routes show in the same way. */
#include "admin/routes.h"

#include "base/json.h"
#include "soap/mask.h"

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
