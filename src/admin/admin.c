/* Finds a request's route, and checks its token. */
#include "admin/admin.h"

#include "admin/assets.h"
#include "admin/respond.h"
#include "admin/routes.h"
#include "replay/deck.h"

#include <gnutls/gnutls.h>
#include <string.h>

#define NO_SUCH_PAGE "there is no such page"

static page_fn page_health, page_dashboard, page_asset;

enum access {
    NEEDS_TOKEN,
    OPEN,
    OPEN_WITH_TAPE, /* also while recording or replaying */
};

static const struct route {
    const char *method;
    const char *path; /* '*' stands for one segment */
    route_fn *json;
    page_fn *page; /* instead of `json` */
    enum access access;
    struct member takes[MOST_MEMBERS]; /* in its body */
} routes[] = {
    {"GET", "", .page = page_dashboard, OPEN},
    {"GET", "dashboard", .page = page_dashboard, OPEN},
    {"GET", "assets/*", .page = page_asset, OPEN},
    {"GET", "setup", .page = page_setup, OPEN},
    {"GET", "feed", .page = page_feed, OPEN},
    {"GET", "health", .page = page_health, OPEN_WITH_TAPE},
    {"GET", "proxy.pac", .page = page_pac, OPEN_WITH_TAPE},
    {"GET", "ca.pem", .page = page_ca_pem, OPEN_WITH_TAPE},
    {"GET", "ca.crt", .page = page_ca_der, OPEN_WITH_TAPE},
    {"GET", "metrics", .page = page_metrics},
    {"GET", "api/status", .json = route_status},
    {"POST", "api/offline", .json = route_offline},
    {"POST", "api/online", .json = route_online},
    {"GET", "api/queue", .json = route_queue_list},
    {"POST", "api/queue/flush", .json = route_queue_flush},
    {"GET", "api/queue/*", .json = route_queue_show},
    {"POST", "api/queue/*/retry", .json = route_queue_retry,
     .takes = {{"headers", JSON_ARRAY}, {"swaps", JSON_ARRAY}}},
    {"DELETE", "api/queue/*", .json = route_queue_drop},
    {"GET", "api/cache", .json = route_cache_list},
    {"POST", "api/cache/purge", .json = route_cache_purge,
     .takes = {{"pattern", JSON_STRING}, {"filter", JSON_STRING}}},
    {"GET", "api/cache/rules", .json = route_cache_rules},
    {"GET", "api/cache/*", .json = route_cache_show},
    {"DELETE", "api/cache/*", .json = route_cache_remove},
    {"GET", "api/feeds", .json = route_feed_list},
    {"POST", "api/feeds", .json = route_feed_add,
     .takes = {{"url", JSON_STRING}, {"title", JSON_STRING}, {"headers", JSON_ARRAY}}},
    {"POST", "api/feeds/remove", .json = route_feed_remove, .takes = {{"feed", JSON_STRING}}},
    {"POST", "api/feeds/refresh", .json = route_feed_refresh, .takes = {{"feed", JSON_STRING}}},
    {"POST", "api/feeds/import", .json = route_feed_import, .takes = {{"feeds", JSON_ARRAY}}},
    {"GET", "api/feeds/export", .json = route_feed_export},
    {"GET", "api/traffic", .json = route_traffic_list},
    {"GET", "api/traffic/*", .json = route_traffic_show},
    {"GET", "api/history", .json = route_history},
    {"GET", "api/operations", .json = route_operations},
};

static bool only_reads(const struct request *request)
{
    return request_is(request, "GET") || request_is(request, "HEAD");
}

static bool is_token(const struct admin *admin, struct str given)
{
    return given.len && given.len == strlen(admin->token) &&
           gnutls_memcmp(given.ptr, admin->token, given.len) == 0;
}

/* An action needs the header, which no link, form or other site's script can send. */
static bool has_token(const struct query *query)
{
    const struct request *request = query->page->request;
    struct str given = str_of(headers_get(&request->headers, "Authorization"));
    struct str scheme = str_cut(&given, " ");
    return (str_is_nocase(scheme, "Bearer") && is_token(query->admin, given)) ||
           (only_reads(request) && is_token(query->admin, str_of(query_parameter(query, "token"))));
}

static struct response page_health(struct query *query)
{
    return respond_json(query->arena, 200, json_pack("{ss}", "status", "ok"));
}

/* The page holds no data. A reload comes without the token, which the script still has. */
static struct response page_dashboard(struct query *query)
{
    return respond(query->arena, query->has_token ? 200 : 401, TYPE_HTML,
                   asset_content("dashboard.html"));
}

static struct response page_asset(struct query *query)
{
    struct str content = asset_content(query->name);
    const char *type = asset_type(query->name);
    return content.len && type ? respond(query->arena, 200, type, content)
                               : respond_error(query->arena, 404, NO_SUCH_PAGE);
}

static bool path_matches(struct str pattern, struct str path, struct str *wildcard)
{
    if (str_ends_nocase(path, "/")) /* which cutting would lose */
        return false;
    while (pattern.len && path.len) {
        struct str wanted = str_cut(&pattern, "/"), segment = str_cut(&path, "/");
        if (str_is(wanted, "*") && segment.len)
            *wildcard = segment;
        else if (!str_equal(wanted, segment))
            return false;
    }
    return !pattern.len && !path.len;
}

static bool takes_method(const struct route *route, const struct request *request)
{
    return text_equal(route->method, only_reads(request) ? "GET" : request->method);
}

/* Fills in the query. Returns a route for another method if the path has no better, or NULL. */
static const struct route *find_route(const struct admin *admin, const struct page_request *page,
                                      struct query *query)
{
    const struct route *found = NULL;
    struct str rest = str_of(page->path), path = str_cut(&rest, "?");
    *query = (struct query){admin, page, page->arena, .parameters = rest, .failure = 409};
    for (const struct route *route = routes; route < routes + COUNT(routes); route++) {
        struct str wildcard = str_of("");
        if (!path_matches(str_of(route->path), path, &wildcard))
            continue;
        found = route;
        query->name = arena_text(page->arena, wildcard);
        if (takes_method(route, page->request))
            break;
    }
    return found;
}

static struct response follow(const struct route *route, struct query *query)
{
    struct error err;
    if (!takes_method(route, query->page->request))
        return respond_error(query->arena, 405, "this route does not take that method");
    if (route->page)
        return route->page(query);
    if (!query_read_body(query, route->takes, &err))
        return respond_error(query->arena, 400, err.text);
    json_t *value = route->json(query, &err);
    return value ? respond_json(query->arena, 200, value)
                 : respond_error(query->arena, query->failure, err.text);
}

struct response admin_answer(void *admin, const struct page_request *page)
{
    struct query query;
    const struct route *route = find_route(admin, page, &query);
    query.has_token = has_token(&query);
    if ((!route || route->access == NEEDS_TOKEN) && !query.has_token)
        return respond_error(
            page->arena, 401,
            "send `Authorization: Bearer TOKEN`, with the token in the state directory");
    return route ? follow(route, &query) : respond_error(page->arena, 404, NO_SUCH_PAGE);
}

static struct response reset_tape(const struct deck *deck, struct query *query)
{
    if (!request_is(query->page->request, "POST"))
        return respond_error(query->arena, 405, "reset takes a POST");
    if (!query->page->may_proxy)
        return respond_error(query->arena, 403, "reset is for clients that may use the proxy");
    if (deck->player)
        player_rewind(deck->player);
    return page_health(query);
}

struct response admin_answer_for_tape(void *arg, const struct page_request *page)
{
    const struct tape_admin *tape = arg;
    const struct admin admin = {.authority = tape->authority};
    struct query query;
    const struct route *route = find_route(&admin, page, &query);
    if (text_equal(page->path, "reset"))
        return reset_tape(tape->deck, &query);
    if (route && route->access == OPEN_WITH_TAPE)
        return follow(route, &query);
    return respond_error(
        page->arena, 404,
        "with a tape, the only pages are health, reset, proxy.pac, ca.pem and ca.crt");
}
