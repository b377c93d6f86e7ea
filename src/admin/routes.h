/* The routes under PAGES_PREFIX, and what they share. Each runs on any thread, and may block. */
#ifndef ADMIN_ROUTES_H
#define ADMIN_ROUTES_H

#include "admin/admin.h"

#include <jansson.h>

/* A request on its way through a route. It lives in `arena`. */
struct query {
    const struct admin *admin;
    const struct page_request *page;
    struct arena *arena;
    const char *name;      /* the id or key in the path */
    struct str parameters; /* what follows the '?' */
    json_t *body;          /* an object with only the members that the route takes; or NULL */
    bool has_token;
    unsigned failure; /* the status to send with an error; a route may change it */
};

/* Returns a value that the caller owns, or NULL with `err` filled in. */
typedef json_t *route_fn(struct query *query, struct error *err);

route_fn route_status, route_offline, route_online;
/* The first two use only the arena, the name and the queue, so they also serve a stopped proxy. */
route_fn route_queue_list, route_queue_show, route_queue_flush, route_queue_retry, route_queue_drop;
route_fn route_cache_list, route_cache_show, route_cache_remove, route_cache_purge;
route_fn route_cache_rules;
route_fn route_feed_list, route_feed_add, route_feed_remove, route_feed_refresh, route_feed_import,
    route_feed_export;
route_fn route_traffic_list, route_traffic_show, route_history, route_operations;

/* For what is not JSON. The response lives in the query's arena. */
typedef struct response page_fn(struct query *query);

page_fn page_metrics, page_setup, page_feed;
/* These use nothing of the admin but its authority, so they also serve a tape. */
page_fn page_pac, page_ca_pem, page_ca_der;

/* Parameters and bodies */

/* Decoded; NULL if it is absent or empty. */
const char *query_parameter(const struct query *query, const char *name);
/* Leaves `value` as it is if the parameter is absent. */
bool query_number(struct query *query, const char *name, uint64_t *value, struct error *err);

#define MOST_MEMBERS 3

/* One that a body may have. */
struct member {
    const char *name; /* NULL in the places that are left over */
    json_type type;   /* JSON_STRING or JSON_ARRAY */
};

/* Sets the query's body. Refuses whatever the route would overlook, since a purge that overlooks
 * its filter removes everything. */
bool query_read_body(struct query *query, const struct member members[MOST_MEMBERS],
                     struct error *err);
/* The lines in the body's "headers". */
bool query_headers(struct query *query, struct headers *headers, struct error *err);

/* The part of a list that is asked for; by default, all of it. */
struct window {
    size_t offset, limit;
    const char *filter; /* or NULL */
};

bool query_window(struct query *query, struct window *window, struct error *err);

#endif
