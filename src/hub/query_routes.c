#include "hub/query_routes.h"

#include "admin/respond.h"
#include "hub/holdings.h"
#include "hub/result.h"

#define LONGEST_QUERY_ID 64
#define UNKNOWN_CLIENT "Soapdish-Client names no client; open /catalog/events to become one"

static bool check_id(const char *id, struct error *err)
{
    return name_is_plain(str_of(id), "-_", LONGEST_QUERY_ID) ||
           FAIL(err, "a query's ID has 1 to %d letters, digits, '-' and '_'", LONGEST_QUERY_ID);
}

static struct subscriber *subscriber_of(const struct call *call)
{
    return subscriber_find(call->hub->holdings, str_of(call_header(call, "Soapdish-Client")));
}

/* Returns the header that says how it went. */
static struct header watch(const struct call *call, const char *id, const struct query *query)
{
    struct subscriber *subscriber = subscriber_of(call);
    if (!subscriber)
        return (struct header){"Soapdish-Refusal", "unknown-client"};
    if (!subscriber_register(subscriber, str_of(id), query))
        return (struct header){"Soapdish-Refusal", "too-many-queries"};
    return (struct header){"Soapdish-Query", id};
}

static struct response respond_result(const struct call *call, struct str result)
{
    struct arena *arena = call->arena;
    struct digest digest = digest_of(result);
    const char *weak_tag = arena_printf(arena, "W/\"%.32s\"", digest_hex(&digest).text);
    const char *tag = weak_tag + 2;
    bool known = headers_list(&call->exchange->headers, "If-None-Match", str_of(tag)) ||
                 headers_list(&call->exchange->headers, "If-None-Match", str_of(weak_tag));
    /* A 304 takes its Content-Length from the body, which is not sent. */
    struct response response = respond(arena, known ? 304 : 200, "application/json", result);
    headers_set(arena, &response.headers, "Cache-Control", "max-age=0");
    headers_add(arena, &response.headers, "ETag", tag);
    headers_add(arena, &response.headers, "Soapdish-Events", "/catalog/events");
    headers_add(arena, &response.headers, "Soapdish-Run", call->hub->run);
    headers_add(arena, &response.headers, "Soapdish-Version",
                arena_number(arena, "", (int64_t)call->hub->catalog.version));
    return response;
}

void serve_query(struct call *call)
{
    const struct hub *hub = call->hub;
    const char *id = call_header(call, "Soapdish-Query");
    struct query query;
    struct str result;
    struct error err;
    if (!query_parse(call->arena, call->parameters, &query, &err) || (id && !check_id(id, &err))) {
        call_refuse(call, 400, "%s", err.text);
        return;
    }
    if (!result_of(call->arena, &hub->catalog, &query, hub->settings->max_query_steps, &result,
                   &err)) {
        call_refuse(call, 422, "%s", err.text);
        return;
    }
    struct response response = respond_result(call, result);
    if (id) {
        struct header outcome = watch(call, id, &query);
        headers_add(call->arena, &response.headers, outcome.name, outcome.value);
    }
    call_answer(call, response);
}

void serve_register(struct call *call)
{
    const struct hub *hub = call->hub;
    struct subscriber *subscriber = subscriber_of(call);
    struct query query;
    struct error err;
    if (!check_id(call->tail, &err) || !query_parse(call->arena, call->parameters, &query, &err))
        call_refuse(call, 400, "%s", err.text);
    else if (!subscriber)
        call_refuse(call, 404, UNKNOWN_CLIENT);
    else if (!subscriber_register(subscriber, str_of(call->tail), &query))
        call_refuse(call, 429, "there would be more queries than max-queries or max-total-queries");
    else
        call_answer(call, respond_json(call->arena, 200,
                                       json_pack("{ss sI}", "run", hub->run, "version",
                                                 (json_int_t)hub->catalog.version)));
}

void serve_deregister(struct call *call)
{
    struct subscriber *subscriber = subscriber_of(call);
    if (!subscriber) {
        call_refuse(call, 404, UNKNOWN_CLIENT);
        return;
    }
    for (struct str ids = url_decode(call->arena, str_of(call->tail)); ids.len;)
        subscriber_deregister(subscriber, str_cut(&ids, ","));
    call_answer(call, respond(call->arena, 204, NULL, str_of("")));
}
