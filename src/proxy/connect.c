/* The steps of a CONNECT: to a tunnel, or to a connection whose requests are the proxy's to answer.
 */
#include "proxy/flow.h"

#include "base/log.h"
#include "http/reception.h"
#include "http/tunnel.h"

#define GREETING "HTTP/1.1 200 Connection established\r\n\r\n"

static bool is_chosen(const struct flow *flow, const struct url *url)
{
    const struct patterns *patterns = &flow->settings->intercept;
    for (size_t i = 0; i < patterns->count; i++)
        if (pattern_matches(patterns->items[i], str_of(url_bare_host(flow->arena, url))) ||
            pattern_matches(patterns->items[i], str_of(url->authority)))
            return true;
    return false;
}

bool flow_could_serve(struct flow *flow, const struct url *url)
{
    const struct url *upstream = flow->settings->upstream;
    return !url->secure || is_chosen(flow, url) || library_has_origin(flow->library, url->origin) ||
           (upstream && text_equal(upstream->origin, url->origin));
}

enum step step_connect(struct flow *flow)
{
    const struct url *url = &flow->request.url;
    bool intercepts =
        flow->settings->deck || is_chosen(flow, url) ||
        library_has_origin(flow->library, url_behind(flow->arena, url, true).origin) ||
        library_has_origin(flow->library, url_behind(flow->arena, url, false).origin);
    return intercepts && !rules_bypass(&flow->rules) ? STEP_CERTIFY : STEP_CLASSIFY;
}

/* Intercepting */

static void release_leaf(void *leaf)
{
    leaf_release(leaf);
}

enum step step_certify(struct flow *flow)
{
    const char *host = url_bare_host(flow->arena, &flow->request.url);
    struct error err;
    flow->leaf = authority_leaf(flow->settings->authority, host, &err);
    arena_defer(flow->arena, release_leaf, flow->leaf);
    if (flow->leaf)
        return STEP_GREET;
    flow_refuse(flow, 502, "%s cannot be intercepted: %s", host, err.text);
    flow->answer.alarming = true;
    return STEP_ANSWER;
}

enum step step_greet(struct flow *flow)
{
    struct reception_plan plan = {
        .loop = flow->worker->loop,
        .receptions = &flow->worker->receptions,
        .fd = exchange_take_socket(flow->exchange),
        .url = &flow->request.url,
        .leaf = flow->leaf,
        .owner = &flow->wake,
    };
    if (plan.fd < 0)
        return STEP_FINISH;
    send(plan.fd, GREETING, sizeof GREETING - 1, MSG_NOSIGNAL); /* an idle socket has room */
    flow->reception = reception_start(&plan);
    return STEP_RECEIVE;
}

static void hand_to_listener(struct flow *flow)
{
    struct reception *reception = flow->reception;
    struct passage passage = {
        .channel = reception_take_channel(reception),
        .decrypted = reception->decrypted,
        .first = reception->first,
        .peer = flow->exchange->peer,
        .origin = url_behind(flow->arena, &flow->request.url, reception->decrypted).origin,
        .client = flow->client,
    };
    listener_adopt_passage(flow->worker->listener, &passage);
}

enum step step_receive(struct flow *flow)
{
    const struct reception *reception = flow->reception;
    if (reception->result == RECEPTION_RUNNING)
        return STEP_WAIT;
    if (reception->result == RECEPTION_OTHER) {
        if (reception->decrypted)
            flow->request.url = url_behind(flow->arena, &flow->request.url, true);
        else if (str_has_any(str_of(flow->request.url.host), "_"))
            log_line(LOG_WARN, "%s cannot be intercepted, since its name has an underscore",
                     flow->request.url.host);
        return STEP_CLASSIFY;
    }
    if (reception->result == RECEPTION_HTTP)
        hand_to_listener(flow);
    flow->answer = (struct answer){.response.status = 200,
                                   .source = SOURCE_PROXY,
                                   .note = reception->complaint,
                                   .alarming = true,
                                   .given = true};
    if (reception->complaint) /* otherwise its requests speak for it */
        flow_report(flow);
    return STEP_FINISH;
}

/* Tunnelling */

static enum step open_tunnel(struct flow *flow)
{
    struct tunnel_end client = {0}, origin = {0};
    if (flow->reception) {
        client.channel = reception_take_channel(flow->reception);
        origin.first = flow->reception->first;
    } else {
        client.channel = channel_of_socket(exchange_take_socket(flow->exchange));
        client.first = str_of(GREETING);
    }
    if (client.channel.fd < 0)
        return STEP_FINISH;
    origin.channel = transfer_into_channel(flow->errand.transfer);
    flow->errand.transfer = NULL;
    flow->answer = (struct answer){.response.status = 200, .given = true};
    flow_report(flow);
    tunnel_start(flow->worker->loop, &flow->worker->tunnels, client, origin);
    return STEP_FINISH;
}

enum step step_dial(struct flow *flow)
{
    struct errand *errand = &flow->errand;
    struct reach *reach = flow->services->reach;
    const char *origin = flow->request.url.origin;
    if (!errand->transfer) {
        flow->trouble = reach_skip(reach, flow->arena, origin);
        if (flow->trouble)
            return flow_refuse_offline(flow);
        struct transfer_plan plan = {.request = &flow->request,
                                     .sending = SEND_NOTHING,
                                     .for_remote = flow->remote,
                                     .owner = &flow->wake};
        errand->transfer = transfer_start(flow->worker->client, &plan);
    }
    if (errand->transfer->result == TRANSFER_RUNNING)
        return flow->exchange->over && !flow->reception ? STEP_FINISH : STEP_WAIT;
    if (errand->transfer->result == TRANSFER_DONE) {
        reach_note_up(reach, origin);
        return open_tunnel(flow);
    }
    if (errand->transfer->barred)
        return flow_refuse_local(flow);
    reach_note_failure(reach, origin, errand->transfer);
    flow->trouble = errand->transfer->failure;
    return flow_refuse_offline(flow);
}
