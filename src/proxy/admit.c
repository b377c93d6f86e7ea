/* The first steps: who is asking, where a request is going, and reading its body if that may
 * matter. */
#include "proxy/flow.h"

#include "soap/envelope.h"

#include <limits.h>
#include <string.h>
#include <unistd.h>

#define PAGE_BODY_LIMIT ((size_t)1 << 20)

/* Who is asking */

static bool has_password(struct flow *flow)
{
    const struct gate *gate = &flow->settings->gate;
    if (!gate->users)
        return true;
    const char *user =
        gate_user(flow->arena, gate, headers_get(&flow->exchange->headers, "Proxy-Authorization"));
    flow->client = user ? user : flow->client;
    return user != NULL;
}

static bool may_proxy(struct flow *flow)
{
    return gate_admits(&flow->settings->gate, &flow->exchange->peer->address) && has_password(flow);
}

static enum step refuse_stranger(struct flow *flow)
{
    const struct exchange *exchange = flow->exchange;
    if (!gate_admits(&flow->settings->gate, &exchange->peer->address))
        return flow_refuse(flow, 403, "%s may not use this proxy; --allow does not list it",
                           exchange->peer->name.text);
    bool tried = headers_get(&exchange->headers, "Proxy-Authorization");
    flow_refuse(flow, 407, "%s",
                tried ? "the proxy's user name or password is wrong"
                      : "this proxy needs a user name and password");
    flow->answer.alarming = tried;
    headers_add(flow->arena, &flow->answer.response.headers, "Proxy-Authenticate",
                "Basic realm=\"soapdish\", charset=\"UTF-8\"");
    return STEP_ANSWER;
}

/* Where it is going */

static bool has_been_here(const struct flow *flow)
{
    HEADERS_EACH (field, &flow->exchange->headers)
        if (header_is(field, "Via") && strstr(field->value, flow->settings->client.via))
            return true;
    return false;
}

static bool is_own_name(const char *host)
{
    char name[_POSIX_HOST_NAME_MAX + 1] = "";
    gethostname(name, sizeof name - 1);
    struct str bare = str_of(host);
    bare.len -= str_ends_nocase(bare, ".local") ? strlen(".local") : 0;
    return strcmp(host, "localhost") == 0 || str_is_nocase(bare, name);
}

static bool names_this_proxy(const struct flow *flow, const struct url *url)
{
    const struct address *own = &flow->settings->address;
    struct address named;
    if (url->port != address_port(own))
        return false;
    if (!address_from_host(url_bare_host(flow->arena, url), &named))
        return is_own_name(url->host);
    return address_same_host(&named, &flow->exchange->peer->reached) ||
           (address_is_any(own) && address_is_loopback(&named));
}

static enum step refuse_loop(struct flow *flow)
{
    return flow_refuse(flow, 508,
                       "the request loops back to this proxy; check the client's URL, "
                       "--upstream and --parent-proxy");
}

/* `limit` is 0 for a body that is only to be relayed. */
static enum step begin_body(struct flow *flow, size_t limit)
{
    struct stream *upload = &flow->exchange->upload;
    flow->streams = upload->state == STREAM_OPEN;
    /* Of a body that is known to be too long, the start is enough to tell what it is. */
    if (limit && upload->length <= (int64_t)limit)
        stream_set_window(upload, limit);
    return limit ? STEP_COLLECT : STEP_RECALL;
}

static enum step admit_to_origin(struct flow *flow)
{
    struct request *request = &flow->request;
    struct peer *peer = flow->exchange->peer;
    flow->rules =
        rules_for(flow->arena, &flow->settings->rules, url_for_rules(flow->arena, &request->url));
    if (request_is(request, "CONNECT"))
        return STEP_CONNECT;
    if (!peer->pool && request_authenticates_connection(request))
        peer->pool = private_pool_new();
    flow->pool = peer->pool;
    bool may_be_queued = request_is(request, "POST") &&
                         (soap_possible(&request->headers) || rules_feedback(&flow->rules));
    bool wanted = flow->settings->deck || (may_be_queued && !rules_bypass(&flow->rules));
    return begin_body(flow, wanted ? BODY_LIMIT : 0);
}

static enum step admit_to_upstream(struct flow *flow, const char *target)
{
    const struct url *upstream = flow->settings->upstream;
    struct request *request = &flow->request;
    struct error err;
    struct str base = str_of(upstream->text);
    if (str_ends_nocase(base, "/"))
        base.len--;
    if (!url_parse(flow->arena, ARENA_JOIN(flow->arena, base, str_of(target)), &request->url, &err))
        return flow_refuse(flow, 400, "%s", err.text);
    const char *host = headers_get(&request->headers, "Host");
    flow->own_origin =
        ARENA_JOIN(flow->arena, str_of("http://"),
                   str_of(host ? host : address_host_port(&flow->exchange->peer->reached).text));
    flow->remote = false; /* whoever named the upstream means it to be reached */
    headers_set(flow->arena, &request->headers, "Host", upstream->authority);
    headers_add(flow->arena, &request->headers, "Via", flow->settings->client.via);
    return admit_to_origin(flow);
}

/* Pages need no password: a device that is being set up has none yet, and the rest have the token.
 */
static enum step admit_to_page(struct flow *flow, const char *path)
{
    const struct peer *peer = flow->exchange->peer;
    bool is_local = !flow->remote || address_same_host(&peer->address, &peer->reached);
    if (!is_local && !gate_admits(&flow->settings->gate, &peer->address))
        return refuse_stranger(flow);
    flow->page = path;
    return begin_body(flow, PAGE_BODY_LIMIT);
}

/* For a request that is addressed to the proxy as if it were the server. */
static enum step admit_direct(struct flow *flow, const char *target)
{
    if (str_starts(str_of(target), PAGES_PREFIX))
        return admit_to_page(flow, target + strlen(PAGES_PREFIX));
    if (flow->settings->upstream)
        return may_proxy(flow) ? admit_to_upstream(flow, target) : refuse_stranger(flow);
    if (flow->request.url.text && !text_equal(target, "/"))
        return refuse_loop(flow);
    return flow_refuse(
        flow, 400,
        "this is a proxy; put its address in the client's proxy setting, as " PAGES_PREFIX
        "setup explains, or start it with --upstream URL");
}

/* For a request that has come through a CONNECT, which showed who is asking. */
static enum step admit_from_passage(struct flow *flow)
{
    const char *origin = flow->exchange->peer->origin, *target = flow->exchange->target;
    struct url *url = &flow->request.url;
    struct error err;
    if (request_is(&flow->request, "CONNECT"))
        return flow_refuse(flow, 405, "this connection leads to %s already", origin);
    if (!url_parse(flow->arena,
                   *target == '/' ? arena_printf(flow->arena, "%s%s", origin, target) : target, url,
                   &err))
        return flow_refuse(flow, 400, "%s", err.text);
    if (!text_equal(url->origin, origin))
        return flow_refuse(flow, 421, "this connection leads only to %s", origin);
    return admit_to_origin(flow);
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
    if (exchange->peer->origin)
        return admit_from_passage(flow);

    bool connects = request_is(request, "CONNECT");
    if (!connects && exchange->target[0] == '/')
        return admit_direct(flow, exchange->target);
    if (!(connects ? url_parse_authority : url_parse)(flow->arena, exchange->target, &request->url,
                                                      &err))
        return flow_refuse(flow, 400, "%s", err.text);
    if (names_this_proxy(flow, &request->url))
        return connects ? refuse_loop(flow) : admit_direct(flow, request->url.target);
    return may_proxy(flow) ? admit_to_origin(flow) : refuse_stranger(flow);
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
    if (flow->streams) /* the stream moves on */
        request->body = arena_copy(flow->arena, str_upto(request->body, STREAM_WINDOW));
    else if (upload->length < 0)
        headers_add(flow->arena, &request->headers, "Content-Length",
                    arena_printf(flow->arena, "%zu", request->body.len));
    struct inference *inference = flow->services->inference;
    if (flow->page)
        return STEP_PAGE;
    return inference && inference_is_outdated(inference) ? STEP_LEARN : STEP_RECALL;
}

enum step step_page(struct flow *flow)
{
    const struct proxy_settings *settings = flow->settings;
    if (flow->streams)
        return flow_refuse(flow, 413, "the request is over the limit of 1 MiB");
    bool admitted = may_proxy(flow); /* which names the client, too */
    struct page_request page = {
        .arena = flow->arena,
        .path = flow->page,
        .request = &flow->request,
        .reached = flow->exchange->peer->reached,
        .client = flow->client,
        .remote = flow->remote,
        .may_proxy = admitted,
        .library = flow->library,
    };
    return flow_answer(flow, settings->pages(settings->pages_arg, &page), SOURCE_PROXY);
}
