/* The last step: labelling the answer, and sending it. */
#include "proxy/flow.h"

#include <inttypes.h>

enum step flow_answer(struct flow *flow, struct response response, enum source source)
{
    if (!flow->answer.given)
        flow->answer = (struct answer){.response = response, .source = source};
    return STEP_ANSWER;
}

enum step flow_refuse(struct flow *flow, unsigned status, const char *format, ...)
{
    struct buf text = {0};
    va_list args;
    va_start(args, format);
    buf_vprintf(&text, format, args);
    va_end(args);
    const char *reason = arena_adopt(flow->arena, &text).ptr;
    const char *message = arena_printf(flow->arena, "soapdish: %s.", reason);
    flow_answer(flow, flow->handler->error(flow, status, message), SOURCE_PROXY);
    flow->answer.note = reason;
    return STEP_ANSWER;
}

enum step flow_refuse_offline(struct flow *flow)
{
    flow_refuse(flow, 502, "%s is unreachable (%s). %s", flow->request.url.origin, flow->trouble,
                flow->handler->excuse(flow));
    /* The excuse may quote the request. */
    flow->answer.note = flow->profile.hint ? arena_printf(flow->arena, "%s; hint: %s",
                                                          flow->trouble, flow->profile.hint)
                                           : flow->trouble;
    return STEP_ANSWER;
}

enum step flow_refuse_local(struct flow *flow)
{
    return flow_refuse(flow, 403, "the request to %s was not sent: " LOCAL_BARRED,
                       flow->request.url.origin);
}

/* RFC 9211. NULL for a response that comes from neither the origin nor the cache. */
static const char *cache_status(struct flow *flow)
{
    const struct errand *errand = &flow->errand;
    enum source source = flow->answer.source;
    if (source == SOURCE_REPLAY || source == SOURCE_DERIVED || source == SOURCE_FABRICATED ||
        source == SOURCE_PROXY)
        return NULL;
    const char *reason = !flow->profile.conduct.cacheable ? "bypass"
                         : flow->found                    ? "stale"
                                                          : "miss";
    if (source == SOURCE_ORIGIN || (source == SOURCE_PATCHED && flow_heard_origin(flow)))
        return ARENA_JOIN(flow->arena, str_of("soapdish; fwd="), str_of(reason),
                          str_of(errand->stored ? "; stored" : ""));
    if (flow->sharing.seat.stored && source == SOURCE_CACHE)
        return "soapdish; fwd=miss; collapsed";
    if (errand->confirmed)
        return "soapdish; fwd=stale; fwd-status=304";
    int64_t left = flow->profile.lifetime - cache_entry_age(&flow->entry);
    int64_t ttl = left > 0 ? left / 1000 : left / 1000 - 1;
    if (errand->reply.status)
        return arena_printf(flow->arena, "soapdish; fwd=stale; fwd-status=%u; ttl=%" PRId64,
                            errand->reply.status, ttl);
    return arena_number(flow->arena, "soapdish; hit; ttl=", ttl);
}

static void label(struct flow *flow)
{
    struct arena *arena = flow->arena;
    struct answer *answer = &flow->answer;
    struct headers *headers = &answer->response.headers;
    const char *status = cache_status(flow);
    *headers = headers_copy(arena, headers);
    if (status)
        headers_add(arena, headers, "Cache-Status", status);
    if (!headers_get(headers, "Soapdish-Source")) /* else a soapdish further on knows better */
        headers_add(arena, headers, "Soapdish-Source", source_name(answer->source));
    if (answer->queued)
        headers_add(arena, headers, "Soapdish-Queued",
                    arena_printf(arena, "%" PRIu64, answer->queued));
    /* RFC 4559 forbids clients to use these schemes through a proxy that does not say it can cope.
     */
    if (response_asks_for_handshake(&answer->response))
        headers_add(arena, headers, "Proxy-Support", "Session-Based-Authentication");
}

/* Left to libmicrohttpd, the client would get a hang-up, and might repeat a write. */
static void refuse_for_room(struct flow *flow)
{
    struct answer *answer = &flow->answer;
    uint64_t queued = answer->queued;
    const char *fate = queued ? "queued" : answer->source == SOURCE_ORIGIN ? "delivered" : "taken";
    if (flow->recalled) /* it has no detail for its own handler to go by */
        flow->handler = &plain_handler;
    flow_refuse(flow, 502,
                "the request was %s and answered with %u, but its headers and the answer's are "
                "together too large for this connection",
                fate, answer->response.status);
    answer->queued = queued;
    headers_add(flow->arena, &answer->response.headers, "Connection", "close");
    label(flow);
}

enum step step_answer(struct flow *flow)
{
    struct answer *answer = &flow->answer;
    /* Before the client can act on its answer. */
    if (flow->errand.transfer && flow->profile.conduct.effect != EFFECT_READS &&
        !request_is_safe(&flow->request))
        flights_close(flow->worker->workshop->flights, flow->request.url.origin);
    if (!flow->errand.follow)
        flow_conclude(flow);
    if (!answer->given && !flow_is_over(flow)) {
        flow_remember(flow);
        label(flow);
        if (!flow->exchange->flaw && !exchange_has_room(flow->exchange, &answer->response.headers))
            refuse_for_room(flow);
        answer->given = true;
        flow_report(flow);
        if (answer->mould)
            exchange_respond_in(flow->exchange, &answer->response, answer->mould);
        else
            exchange_respond(flow->exchange, &answer->response, answer->stream);
    }
    return flow->errand.follow ? STEP_FOLLOW : STEP_FINISH;
}
