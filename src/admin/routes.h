/* The API's routes. Each runs on any thread, may block, and returns a value that the caller owns,
 * or NULL with `err` filled in. */
#ifndef ADMIN_ROUTES_H
#define ADMIN_ROUTES_H

#include "admin/admin.h"

#include <jansson.h>

struct query {
    const struct admin *admin;
    struct arena *arena;
    const char *name;   /* the id or key in the path */
    const json_t *body; /* or NULL */
    unsigned failure;   /* the status to send with an error; a route may change it */
};

typedef json_t *route_fn(struct query *query, struct error *err);

route_fn route_status, route_offline, route_online;
/* The first two use nothing of the admin but its queue, so they also serve a stopped proxy. */
route_fn route_queue_list, route_queue_show, route_queue_flush, route_queue_retry, route_queue_drop;
route_fn route_cache_list, route_cache_show, route_cache_purge;

/* {headers, body}, with secrets masked. */
json_t *describe_message(struct arena *arena, const struct headers *headers, struct str body);
/* The same with its status. */
json_t *describe_response(struct arena *arena, const struct response *response);
/* The state that people see: to them a write that is being sent is still pending. */
const char *describe_state(enum queue_state state);

#endif
