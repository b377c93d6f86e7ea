/* Checks a request's token, and finds its route. */
#include "admin/admin.h"

#include "admin/routes.h"
#include "base/json.h"
#include "replay/deck.h"

#include <gnutls/gnutls.h>
#include <string.h>

static const struct route {
    const char *method;
    const char *path; /* '*' stands for one segment */
    route_fn *answer;
} routes[] = {
    {"GET", "api/status", route_status},
    {"POST", "api/offline", route_offline},
    {"POST", "api/online", route_online},
    {"GET", "api/queue", route_queue_list},
    {"POST", "api/queue/flush", route_queue_flush},
    {"GET", "api/queue/*", route_queue_show},
    {"POST", "api/queue/*/retry", route_queue_retry},
    {"DELETE", "api/queue/*", route_queue_drop},
    {"GET", "api/cache", route_cache_list},
    {"POST", "api/cache/purge", route_cache_purge},
    {"GET", "api/cache/*", route_cache_show},
};

static bool path_matches(struct str pattern, struct str path, struct str *wildcard)
{
    while (pattern.len && path.len) {
        struct str wanted = str_cut(&pattern, "/"), segment = str_cut(&path, "/");
        if (str_is(wanted, "*"))
            *wildcard = segment;
        else if (!str_equal(wanted, segment))
            return false;
    }
    return !pattern.len && !path.len;
}

static bool has_token(const struct admin *admin, const struct request *request)
{
    struct str given = str_of(headers_get(&request->headers, "Authorization"));
    struct str scheme = str_cut(&given, " ");
    return str_is_nocase(scheme, "Bearer") && given.len == strlen(admin->token) &&
           gnutls_memcmp(given.ptr, admin->token, given.len) == 0;
}

static struct response respond(struct arena *arena, unsigned status, json_t *value)
{
    struct response response =
        response_make(arena, status, "application/json", json_to_text(arena, value, JSON_COMPACT));
    json_decref(value);
    headers_add(arena, &response.headers, "Cache-Control", "no-store");
    headers_add(arena, &response.headers, "X-Content-Type-Options", "nosniff");
    if (status == 401)
        headers_add(arena, &response.headers, "WWW-Authenticate", "Bearer realm=\"soapdish\"");
    return response;
}

static struct response refuse(struct arena *arena, unsigned status, const char *message)
{
    return respond(arena, status, json_pack("{so}", "error", json_text(message)));
}

static struct response follow(const struct route *route, struct query *query, struct str body)
{
    struct error err;
    query->body = body.len ? json_from_text(query->arena, body, &err) : NULL;
    if (body.len && !query->body)
        return refuse(query->arena, 400, err.text);
    json_t *value = route->answer(query, &err);
    return value ? respond(query->arena, 200, value)
                 : refuse(query->arena, query->failure, err.text);
}

struct response admin_answer(void *admin, const struct page_request *page)
{
    struct arena *arena = page->arena;
    const struct request *request = page->request;
    struct str rest = str_of(page->path), wildcard = {0};
    struct str name = str_cut(&rest, "?");
    if (str_is(name, "health"))
        return respond(arena, 200, json_pack("{ss}", "status", "ok"));
    if (!has_token(admin, request))
        return refuse(arena, 401,
                      "send `Authorization: Bearer TOKEN`, with the token in the state directory");

    bool known = false;
    for (const struct route *route = routes; route < routes + COUNT(routes); route++) {
        if (!path_matches(str_of(route->path), name, &wildcard))
            continue;
        known = true;
        struct query query = {admin, arena, arena_text(arena, wildcard), NULL, 409};
        if (request_is(request, route->method))
            return follow(route, &query, request->body);
    }
    return known ? refuse(arena, 405, "this route does not take that method")
                 : refuse(arena, 404, "there is no such page");
}

struct response admin_answer_for_tape(void *arg, const struct page_request *page)
{
    const struct tape_admin *admin = arg;
    struct arena *arena = page->arena;
    const char *path = page->path;
    const struct request *request = page->request;
    struct player *player = admin->deck->player;
    bool resets = text_equal(path, "reset");
    if (!resets && !text_equal(path, "health"))
        return refuse(arena, 404, "with a tape, the only pages are health and reset");
    if (resets && !request_is(request, "POST"))
        return refuse(arena, 405, "reset takes a POST");
    if (resets && player)
        player_rewind(player);
    return respond(arena, 200, json_pack("{ss}", "status", "ok"));
}
