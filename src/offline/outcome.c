#include "offline/outcome.h"

#include "http/portal.h"
#include "soap/fault.h"

static struct outcome because(struct arena *arena, enum outcome_kind kind,
                              const struct response *reply, const char *remark)
{
    return (struct outcome){
        kind, arena_printf(arena, "the server answered %u%s", reply->status, remark), NULL};
}

static struct outcome of_redirect(struct arena *arena, const struct url *url,
                                  const struct response *reply)
{
    const char *target = url_masked(arena, headers_get(&reply->headers, "Location"), URL_MASK_ALL);
    const char *remark = arena_printf(arena, ", a redirect to %s", target);
    enum redirect_meaning meaning = redirect_meaning(arena, url, reply);
    if (meaning != REDIRECT_SIGN_IN)
        return because(arena, meaning == REDIRECT_OUTCOME ? OUTCOME_UNKNOWN : OUTCOME_REDIRECTED,
                       reply, remark);
    /* Nobody but the server can redirect over TLS. */
    return because(
        arena, url->secure ? OUTCOME_UNAUTHORISED : OUTCOME_REDIRECTED, reply,
        arena_printf(arena, "%s; if its session has ended, retry with --header", remark));
}

static struct outcome of_body(struct arena *arena, const struct response *reply)
{
    struct envelope envelope;
    struct fault fault;
    enum soap_version version;
    bool is_soap = envelope_open(arena, &reply->headers, reply->body, &envelope, NULL);
    if (is_soap && fault_read(&envelope, &fault))
        return (struct outcome){
            fault.about_security ? OUTCOME_UNAUTHORISED : OUTCOME_REFUSED,
            arena_printf(arena, "the server answered with a Fault (%.60s)", fault.code),
            arena_printf(arena, "%.400s", fault.message),
        };
    if (reply->status / 100 == 4)
        return because(arena, OUTCOME_REFUSED, reply, "");
    if (reply->status / 100 != 2)
        return because(arena, OUTCOME_UNKNOWN, reply, " with no Fault");

    bool too_long_to_parse =
        reply->body.len > BODY_LIMIT && soap_claimed(arena, &reply->headers, reply->body, &version);
    struct str start = coding_peek(arena, coding_of(&reply->headers), reply->body, 256);
    bool empty = !reply->body.len || (start.len && start.len < 256 && !str_trim(start).len);
    if (is_soap || too_long_to_parse || empty)
        return because(arena, OUTCOME_DELIVERED, reply, "");
    return because(arena, OUTCOME_UNKNOWN, reply, " with something that is not SOAP");
}

struct outcome outcome_of(struct arena *arena, const struct url *url, const struct response *reply,
                          const char *failure)
{
    if (!reply)
        return (struct outcome){OUTCOME_UNKNOWN, arena_printf(arena, "sent, but %s", failure),
                                NULL};
    if (portal_answered(arena, url, reply))
        return (struct outcome){OUTCOME_PORTAL, PORTAL_TROUBLE, NULL};
    if (response_is_redirect(reply))
        return of_redirect(arena, url, reply);
    if (reply->status == 429 || reply->status == 503)
        return because(arena, OUTCOME_DEFERRED, reply, "");
    if (reply->status == 401 || reply->status == 403 || reply->status == 407)
        return because(arena, OUTCOME_UNAUTHORISED, reply, "");
    if (failure && reply->status / 100 != 4)
        return because(arena, OUTCOME_UNKNOWN, reply, arena_printf(arena, ", but %s", failure));
    return of_body(arena, reply);
}

/* Unlike a service, a plain server may well answer a POST with a page or a redirect of its own. */
struct outcome outcome_of_plain(struct arena *arena, const struct url *url,
                                const struct response *reply, const char *failure)
{
    if (!reply || reply->status >= 400)
        return outcome_of(arena, url, reply, failure);
    if (portal_answered(arena, url, reply))
        return because(arena, OUTCOME_UNKNOWN, reply,
                       " with a web page, which may be a captive portal's");
    if (reply->status / 100 == 2)
        return because(arena, OUTCOME_DELIVERED, reply, "");
    if (!response_is_redirect(reply) || reply->status == 301 || reply->status > 303)
        return outcome_of(arena, url, reply, failure);
    if (!redirect_is_servers(arena, url, reply))
        return of_redirect(arena, url, reply);
    return because(arena, reply->status == 303 ? OUTCOME_DELIVERED : OUTCOME_UNKNOWN, reply,
                   ", a redirect");
}

enum queue_state outcome_state(enum outcome_kind kind, bool idempotent)
{
    switch (kind) {
    case OUTCOME_DELIVERED:
        return QUEUE_DELIVERED;
    case OUTCOME_UNAUTHORISED:
        return QUEUE_NEEDS_AUTH;
    case OUTCOME_REFUSED:
        return QUEUE_FAILED;
    case OUTCOME_UNKNOWN:
        return idempotent ? QUEUE_PENDING : QUEUE_IN_DOUBT;
    default:
        return QUEUE_PENDING;
    }
}

bool outcome_blames_network(enum outcome_kind kind)
{
    return kind == OUTCOME_UNSENT || kind == OUTCOME_PORTAL || kind == OUTCOME_REDIRECTED;
}

int64_t outcome_back_off(enum outcome_kind kind, unsigned attempts)
{
    /* A network that returns must be noticed soon; a server in trouble is left in peace. */
    int64_t longest = kind == OUTCOME_UNSENT ? 2000 : outcome_blames_network(kind) ? 4000 : 30000;
    int64_t delay = (int64_t)125 << (attempts < 10 ? attempts : 10);
    return delay < longest ? delay : longest;
}
