/* The first steps: where a request is going, and reading its body if that may matter. */
#include "proxy/flow.h"

#include "soap/envelope.h"

#include <string.h>

static bool has_been_here(const struct flow *flow)
{
    HEADERS_EACH (field, &flow->exchange->headers)
        if (header_is(field, "Via") && strstr(field->value, flow->settings->client.via))
            return true;
    return false;
}

static bool names_this_proxy(const struct flow *flow, const struct url *url)
{
    const struct address *own = &flow->settings->address;
    if (url->port != address_port(own))
        return false;
    const char *host_port = arena_printf(flow->arena, "%s:%u", url->host, url->port);
    return strcmp(url->host, "localhost") == 0 ||
           strcmp(host_port, address_host_port(own).text) == 0;
}

static enum step refuse_loop(struct flow *flow)
{
    return flow_refuse(flow, 508,
                       "the request loops back to this proxy; check the client's URL, "
                       "--upstream and --parent-proxy");
}

static enum step begin_body(struct flow *flow, bool wanted)
{
    struct stream *upload = &flow->exchange->upload;
    flow->streams = upload->state == STREAM_OPEN;
    /* Of a body that is known to be too long, the start is enough to tell what it is. */
    if (wanted && upload->length <= (int64_t)BODY_LIMIT)
        stream_set_window(upload, BODY_LIMIT);
    return wanted ? STEP_COLLECT : STEP_CLASSIFY;
}

static enum step admit_to_origin(struct flow *flow)
{
    struct request *request = &flow->request;
    struct peer *peer = flow->exchange->peer;
    if (!peer->pool && request_authenticates_connection(request))
        peer->pool = private_pool_new();
    flow->pool = peer->pool;
    flow->rules = rules_for(flow->arena, &flow->settings->rules, request->url.text);
    bool may_be_soap = request_is(request, "POST") && soap_possible(&request->headers);
    return begin_body(flow, flow->settings->deck || (may_be_soap && !rules_bypass(&flow->rules)));
}

static enum step admit_to_upstream(struct flow *flow, const char *target)
{
    const struct url *upstream = flow->settings->upstream;
    struct request *request = &flow->request;
    struct error err;
    struct str base = str_of(upstream->text);
    if (str_ends_nocase(base, "/"))
        base.len--;
    if (!url_parse(flow->arena, arena_printf(flow->arena, "%.*s%s", STR_ARG(base), target),
                   &request->url, &err))
        return flow_refuse(flow, 400, "%s", err.text);
    const char *host = headers_get(&request->headers, "Host");
    flow->own_origin = arena_printf(flow->arena, "http://%s",
                                    host ? host : address_host_port(&flow->settings->address).text);
    headers_set(flow->arena, &request->headers, "Host", upstream->authority);
    headers_add(flow->arena, &request->headers, "Via", flow->settings->client.via);
    return admit_to_origin(flow);
}

/* For a request that is addressed to the proxy as if it were the server. */
static enum step admit_direct(struct flow *flow, const char *target)
{
    if (str_starts(str_of(target), PAGES_PREFIX)) {
        flow->page = target + strlen(PAGES_PREFIX);
        return begin_body(flow, true);
    }
    if (flow->settings->upstream)
        return admit_to_upstream(flow, target);
    if (flow->request.url.text)
        return refuse_loop(flow);
    return flow_refuse(flow, 400,
                       "this is a proxy; put its address in the client's proxy setting, "
                       "or start it with --upstream URL");
}

enum step step_admit(struct flow *flow)
{
    const struct exchange *exchange = flow->exchange;
    struct request *request = &flow->request;
    struct error err;
    request->method = exchange->method;
    request->headers = headers_end_to_end(flow->arena, &exchange->headers);
    headers_remove(&request->headers, "Expect"); /* the listener sees to that */
    if (exchange->flaw)
        return flow_refuse(flow, exchange->flaw_status, "%s", exchange->flaw);
    if (has_been_here(flow))
        return refuse_loop(flow);

    bool connects = request_is(request, "CONNECT");
    if (!connects && exchange->target[0] == '/')
        return admit_direct(flow, exchange->target);
    if (!(connects ? url_parse_authority : url_parse)(flow->arena, exchange->target, &request->url,
                                                      &err))
        return flow_refuse(flow, 400, "%s", err.text);
    if (names_this_proxy(flow, &request->url))
        return connects ? refuse_loop(flow) : admit_direct(flow, request->url.target);
    return connects ? STEP_CLASSIFY : admit_to_origin(flow);
}

enum step step_collect(struct flow *flow)
{
    struct stream *upload = &flow->exchange->upload;
    struct request *request = &flow->request;
    if (upload->state == STREAM_BROKEN)
        return STEP_FINISH;
    if (upload->state == STREAM_OPEN && !stream_full(upload))
        return STEP_WAIT;

    request->body = stream_peek(upload);
    flow->streams = stream_full(upload);
    if (flow->streams) {
        request->body = str_upto(request->body, STREAM_WINDOW);
        request->body.ptr = arena_text(flow->arena, request->body); /* the stream moves on */
    } else if (upload->length < 0) {
        headers_add(flow->arena, &request->headers, "Content-Length",
                    arena_printf(flow->arena, "%zu", request->body.len));
    }
    struct inference *inference = flow->services->inference;
    if (flow->page)
        return STEP_PAGE;
    return inference && inference_is_outdated(inference) ? STEP_LEARN : STEP_CLASSIFY;
}

enum step step_page(struct flow *flow)
{
    const struct proxy_settings *settings = flow->settings;
    if (flow->streams)
        return flow_refuse(flow, 413, "the request is over the limit of 16 MiB");
    struct page_request page = {
        .arena = flow->arena,
        .path = flow->page,
        .request = &flow->request,
        .reached = flow->exchange->peer->reached,
        .may_proxy = true,
        .library = flow->library,
    };
    return flow_answer(flow, settings->pages(settings->pages_arg, &page), SOURCE_PROXY);
}
