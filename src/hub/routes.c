#include "hub/routes.h"

#include "admin/assets.h"
#include "admin/respond.h"
#include "base/text.h"
#include "hub/events.h"
#include "hub/merchants.h"
#include "hub/orders.h"
#include "hub/query_routes.h"
#include "hub/update.h"

#include <string.h>

#define STRAY_BODY 4096 /* is put up with where none is expected */

struct route {
    const char *methods;
    const char *path; /* a final '*' stands for any tail */
    size_t largest_body;
    void (*serve)(struct call *);
    bool vouches; /* for the catalog, so it waits until a restarted hub has been refilled */
};

struct intake {
    struct call call;
    const struct route *route;
    struct task progress;
    struct refill_waiter waiter;
};

static void serve_page(struct call *call)
{
    call_answer(call, respond(call->arena, 200, TYPE_HTML, asset_content("shop.html")));
}

static void serve_asset(struct call *call)
{
    struct str content = asset_content(call->tail);
    if (content.len && asset_type(call->tail))
        call_answer(call, respond(call->arena, 200, asset_type(call->tail), content));
    else
        call_refuse(call, 404, "there is no such file");
}

static const struct route routes[] = {
    {"GET HEAD", "/catalog/query", STRAY_BODY, serve_query, true},
    {"GET", "/catalog/events", STRAY_BODY, serve_events, true},
    {"PUT", "/catalog/queries/*", STRAY_BODY, serve_register, false},
    {"DELETE", "/catalog/queries/*", STRAY_BODY, serve_deregister, false},
    {"POST", "/catalog/updates", LARGEST_UPDATE, serve_update, false},
    {"POST", "/catalog/orders", LARGEST_ORDER, serve_order, false},
    {"GET HEAD", "/assets/*", STRAY_BODY, serve_asset, false},
    {"GET HEAD", "/", STRAY_BODY, serve_page, false},
};

/* The body */

static void stop_reading(struct intake *intake)
{
    task_cancel(&intake->progress);
    list_remove(&intake->waiter.link);
    intake->call.exchange->owner = intake->call.exchange->upload.reader = NULL;
}

static bool awaits_refill(struct intake *intake)
{
    const struct call *call = &intake->call;
    return intake->route->vouches && !call->exchange->over &&
           merchants_await_refill(call->hub->merchants, &intake->waiter);
}

static void on_progress(void *arg)
{
    struct intake *intake = arg;
    struct call *call = &intake->call;
    const struct stream *upload = &call->exchange->upload;
    bool too_large = upload->length > (int64_t)intake->route->largest_body || stream_full(upload);
    if (!too_large && (upload->state == STREAM_OPEN || awaits_refill(intake)))
        return;
    stop_reading(intake);
    call->body = stream_peek(upload);
    if (call->exchange->over || upload->state == STREAM_BROKEN)
        exchange_release(call->exchange);
    else if (too_large)
        call_refuse(call, 413, "the body is over the limit of %zu KiB",
                    intake->route->largest_body >> 10);
    else
        intake->route->serve(call);
}

static void read_body(struct intake *intake)
{
    struct exchange *exchange = intake->call.exchange;
    intake->progress = (struct task){.run = on_progress, .arg = intake};
    exchange->owner = exchange->upload.reader = intake->waiter.task = &intake->progress;
    stream_set_window(&exchange->upload, intake->route->largest_body);
    on_progress(intake);
}

/* The head */

/* The tail, or NULL if the path is not the route's. */
static const char *match(const struct route *route, const char *path)
{
    size_t len = strcspn(route->path, "*");
    return strncmp(path, route->path, len) == 0 && (route->path[len] || !path[len]) ? path + len
                                                                                    : NULL;
}

static void refuse_method(struct call *call, struct str methods)
{
    const char *allowed = text_replace(call->arena, str_trim(methods), " ", ", ").ptr;
    struct response response =
        respond_error(call->arena, 405, arena_printf(call->arena, "this route takes %s", allowed));
    headers_add(call->arena, &response.headers, "Allow", allowed);
    call_answer(call, response);
}

static void dispatch(struct intake *intake, const char *path)
{
    struct call *call = &intake->call;
    const char *methods = "";
    for (const struct route *route = routes; route < routes + COUNT(routes); route++) {
        if (!(call->tail = match(route, path)))
            continue;
        if (str_among(str_of(call->exchange->method), route->methods)) {
            intake->route = route;
            read_body(intake);
            return;
        }
        methods = arena_printf(call->arena, "%s %s", methods, route->methods);
    }
    if (*methods)
        refuse_method(call, str_of(methods));
    else
        call_refuse(call, 404, "there is no such route");
}

void route_request(void *hub, struct exchange *exchange)
{
    struct arena *arena = &exchange->arena;
    struct intake *intake = ARENA_NEW(arena, struct intake);
    struct url url;
    bool absolute = *exchange->target != '/' && url_parse(arena, exchange->target, &url, NULL);
    struct str rest = str_of(absolute ? url.target : exchange->target);
    const char *path = arena_text(arena, str_cut(&rest, "?"));
    intake->call =
        (struct call){.hub = hub, .exchange = exchange, .arena = arena, .parameters = rest};
    if (exchange->flaw)
        call_refuse(&intake->call, exchange->flaw_status, "%s", exchange->flaw);
    else
        dispatch(intake, path);
}
