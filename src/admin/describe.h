/* What the routes and the commands show in the same way. Text is constant, or lives in the arena
 * passed in; the caller owns a JSON value. No shared state. */
#ifndef ADMIN_DESCRIBE_H
#define ADMIN_DESCRIBE_H

#include "http/message.h"
#include "offline/effect.h"
#include "queue/queue.h"
#include "wsdl/policy.h"

#include <jansson.h>

/* {headers, body}, with secrets masked. */
json_t *describe_message(struct arena *arena, const struct headers *headers, struct str body);
/* The same with its status. */
json_t *describe_response(struct arena *arena, const struct response *response);
/* Why a write is in its state, with secrets masked. */
const char *describe_reason(struct arena *arena, const char *reason);
/* What a call gets while its origin is unreachable. */
const char *describe_offline(enum effect effect, const struct policy *policy);

/* The states that people see: to them a write that is being sent is still pending. */
extern const enum queue_state shown_states[4];
const char *describe_state(enum queue_state state);
size_t count_in_state(const struct queue_totals *totals, enum queue_state state);

#endif
