#include "http/portal.h"

#include "base/xml.h"
#include "http/coding.h"

#include <stdlib.h>
#include <string.h>

#define SAMPLE_SIZE ((size_t)32 << 10)
#define MOST_HOPS 5
#define HOP_LIMIT_MS 3000

/* Whether this is a 200 with a web page. Judged by the body, since scripts label anything HTML. */
static bool portal_is_page(struct arena *arena, const struct response *response)
{
    if (response->status != 200)
        return false;
    enum coding coding = coding_of(&response->headers);
    struct str start = coding_peek(arena, coding, response->body, SAMPLE_SIZE);
    /* An envelope behind a script's warnings is still the service speaking. */
    if (str_has_any(start, "schemas.xmlsoap.org/soap/envelope www.w3.org/2003/05/soap-envelope"))
        return false;
    struct qname root;
    bool has_root = xml_sniff_root(arena, start, &root) == XML_SNIFF_FOUND;
    if (has_root && (str_is_nocase(str_of(root.name), "html") || *root.ns))
        return str_is_nocase(str_of(root.name), "html");
    if (str_has_any(str_upto(str_trim(start), 16), "<html <!doctype"))
        return str_has_any(str_upto(start, 256), "html");
    /* A bare "OK" is labelled HTML too; a page has markup. */
    return str_has_any(headers_media_type(&response->headers), "html") &&
           str_has_any(start, "<html <head <body <title <meta <form <script <h1 <h2 <p> <div <img");
}

bool portal_answered(struct arena *arena, const struct url *url, const struct response *response)
{
    return response->status == 511 || (!url->secure && portal_is_page(arena, response));
}

bool redirect_leaves_undone(struct arena *arena, const struct url *url,
                            const struct response *response)
{
    struct url to;
    bool shows_result = response_is_redirect(response) && response->status == 303 &&
                        url_resolve(arena, url, headers_get(&response->headers, "Location"), &to) &&
                        strcmp(to.origin, url->origin) == 0;
    return response_is_redirect(response) && !shows_result;
}

struct chase {
    struct arena arena;
    struct client *client;
    struct loop *loop;
    struct task *owner, on_progress;
    struct request request;
    struct transfer *transfer;
    bool for_remote;
    int hops;
    enum chase_result result;
};

static void conclude(struct chase *chase, enum chase_result result)
{
    chase->result = result;
    transfer_free(chase->transfer);
    chase->transfer = NULL;
    task_cancel(&chase->on_progress);
    task_defer(chase->loop, chase->owner);
}

/* Services show a help page on GET, so following one that has moved would end at a page too. But
 * some portals keep the path, so another host counts only if the move is for good. */
static bool names_same_resource(const struct url *from, const struct url *to, unsigned status)
{
    if (strcmp(from->host, to->host) != 0 && status != 301 && status != 308)
        return false;
    struct str path = url_path(from), new_path = url_path(to);
    if (new_path.len == path.len + 1 && str_ends_nocase(new_path, "/"))
        new_path.len--;
    bool upgraded = to->secure && strcmp(from->host, to->host) == 0;
    return str_equal(path, new_path) && str_equal(url_query(from), url_query(to)) &&
           (path.len > 1 || upgraded);
}

static void follow(struct chase *chase, const struct url *from, const struct response *redirect)
{
    struct url to;
    const char *location = headers_get(&redirect->headers, "Location");
    if (++chase->hops > MOST_HOPS || !url_resolve(&chase->arena, from, location, &to)) {
        conclude(chase, CHASE_LOST);
    } else if (chase->hops == 1 && names_same_resource(from, &to, redirect->status)) {
        conclude(chase, CHASE_MOVED);
    } else {
        transfer_free(chase->transfer);
        chase->request.url = to;
        chase->transfer =
            transfer_start(chase->client, &(struct transfer_plan){.request = &chase->request,
                                                                  .for_remote = chase->for_remote,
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
    if (!transfer->has_head)
        conclude(chase, CHASE_LOST);
    else if (response_is_redirect(&response))
        follow(chase, &chase->request.url, &response);
    else if (response.status == 511 || portal_is_page(&chase->arena, &response))
        conclude(chase, CHASE_PORTAL);
    else
        conclude(chase, response.status == 200 ? CHASE_MOVED : CHASE_LOST);
}

struct chase *chase_start(struct client *client, struct loop *loop, const struct url *from,
                          const struct response *redirect, bool for_remote, struct task *owner)
{
    struct chase *chase = xalloc(sizeof *chase);
    chase->client = client;
    chase->loop = loop;
    chase->owner = owner;
    chase->for_remote = for_remote;
    chase->on_progress = (struct task){.run = on_progress, .arg = chase};
    chase->request.method = "GET";
    follow(chase, from, redirect);
    return chase;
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
