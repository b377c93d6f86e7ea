#include "http/chase.h"

#include "http/portal.h"

#include <stdlib.h>
#include <string.h>

#define MOST_HOPS 5
#define HOP_LIMIT_MS 3000

struct chase {
    struct chase_plan plan;
    struct arena arena;
    struct task on_progress;
    struct request request;
    struct transfer *transfer;
    int hops;
    enum chase_result result;
    struct response end;
};

static void conclude(struct chase *chase, enum chase_result result)
{
    chase->result = result;
    if (chase->transfer && chase->transfer->result == TRANSFER_RUNNING)
        transfer_abort(chase->transfer, "the start was enough");
    task_cancel(&chase->on_progress);
    task_defer(chase->plan.loop, chase->plan.owner);
}

/* Services show a help page on GET, so following one that has moved would end at a page too. But
 * some portals keep the path, so another host counts only if the move is for good. */
static bool names_same_resource(const struct url *from, const struct url *to, unsigned status)
{
    if (strcmp(from->host, to->host) != 0 && status != 301 && status != 308)
        return false;
    bool upgraded = to->secure && strcmp(from->host, to->host) == 0;
    return url_keeps_target(from, to) && (url_path(from).len > 1 || upgraded);
}

static void follow(struct chase *chase, const struct url *from, const struct response *redirect)
{
    struct url to;
    const char *location = headers_get(&redirect->headers, "Location");
    if (++chase->hops > MOST_HOPS || !url_resolve(&chase->arena, from, location, &to)) {
        conclude(chase, CHASE_LOST);
    } else if (chase->hops == 1 && !chase->plan.to_the_end &&
               names_same_resource(from, &to, redirect->status)) {
        conclude(chase, CHASE_MOVED);
    } else {
        transfer_free(chase->transfer);
        chase->end = (struct response){0};
        chase->request.url = to;
        chase->transfer = transfer_start(
            chase->plan.client, &(struct transfer_plan){.request = &chase->request,
                                                        .for_remote = chase->plan.for_remote,
                                                        .fence = chase->plan.fence,
                                                        .time_limit = HOP_LIMIT_MS,
                                                        .owner = &chase->on_progress});
    }
}

static void on_progress(void *arg)
{
    struct chase *chase = arg;
    const struct transfer *transfer = chase->transfer;
    if (transfer->result == TRANSFER_RUNNING && !stream_full(&transfer->body))
        return;
    struct response response = transfer->response;
    response.body = stream_peek(&transfer->body);
    chase->end = response;
    if (!transfer->has_head)
        conclude(chase, CHASE_LOST);
    else if (response_is_redirect(&response))
        follow(chase, &chase->request.url, &response);
    else if (response.status == 511 || portal_is_page(&chase->arena, &response))
        conclude(chase, CHASE_PORTAL);
    else
        conclude(chase, response.status == 200 ? CHASE_MOVED : CHASE_LOST);
}

struct chase *chase_start(const struct chase_plan *plan)
{
    struct chase *chase = xalloc(sizeof *chase);
    chase->plan = *plan;
    chase->on_progress = (struct task){.run = on_progress, .arg = chase};
    chase->request.method = "GET";
    /* Some servers turn away a request without these. */
    HEADERS_EACH (field, &plan->request->headers)
        if (plan->to_the_end && str_among(str_of(field->name), "User-Agent Accept"))
            headers_add(&chase->arena, &chase->request.headers, field->name, field->value);
    follow(chase, &plan->request->url, plan->redirect);
    return chase;
}

const struct response *chase_end(const struct chase *chase)
{
    return &chase->end;
}

enum chase_result chase_result(const struct chase *chase)
{
    return chase->result;
}

void chase_free(struct chase *chase)
{
    if (!chase)
        return;
    transfer_free(chase->transfer);
    task_cancel(&chase->on_progress);
    arena_free(&chase->arena);
    free(chase);
}
