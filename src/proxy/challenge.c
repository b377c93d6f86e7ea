#include "proxy/challenge.h"

#include "offline/handshakes.h"

#define HANDSHAKE_NEEDED "the service uses NTLM or Negotiate, which only the client can answer"
#define DIGEST_EXPIRES "its Digest credentials answer a challenge that will have expired"

/* Passwords */

static struct digest key_of(const struct flow *flow)
{
    struct hasher hasher = {0};
    hasher_add_text(&hasher, 'C', flow->request.method);
    hasher_add_text(&hasher, 'U', url_endpoint(flow->arena, &flow->request.url));
    return hasher_finish(&hasher);
}

/* The other schemes need the server for more than the first step. */
static bool asks_for_password(const struct header *field)
{
    struct str rest = str_of(field->value);
    return header_is(field, "WWW-Authenticate") && str_among(str_cut(&rest, " "), "Basic Digest");
}

static bool works_offline(const struct flow *flow)
{
    const struct conduct *conduct = &flow->profile.conduct;
    return flow->profile.anonymous && (conduct->cacheable || conduct->queueable);
}

static bool demands_password(const struct flow *flow, const struct response *reply)
{
    if (reply->status != 401 || !works_offline(flow))
        return false;
    HEADERS_EACH (field, &reply->headers)
        if (asks_for_password(field))
            return true;
    return false;
}

static void update_password(struct flow *flow, const struct response *reply)
{
    struct cache *cache = flow->services->cache;
    if (!works_offline(flow))
        return;
    struct cache_entry entry = {.key = key_of(flow)};
    if (!demands_password(flow, reply)) {
        if (reply->status == 200 && cache_peek(cache, flow->arena, &entry.key, &entry))
            cache_remove(cache, &entry.key, 1);
        return;
    }
    struct response challenge = response_text(flow->arena, 401, "soapdish: send credentials.");
    entry.url =
        url_masked(flow->arena, url_endpoint(flow->arena, &flow->request.url), URL_MASK_ALL);
    entry.operation = "(challenge)";
    entry.evict_last = true;
    cache_entry_fill(flow->arena, &entry, &flow->request.headers, &challenge);
    HEADERS_EACH (field, &reply->headers)
        if (asks_for_password(field))
            headers_add(flow->arena, &entry.response.headers, field->name, field->value);
    cache_put(cache, &entry, cache_ticket(cache));
}

bool challenge_find(struct flow *flow)
{
    struct digest key = key_of(flow);
    return works_offline(flow) && cache_get(flow->services->cache, flow->arena, &key, &flow->entry);
}

/* Handshakes */

static const char *credentials_of(const struct flow *flow)
{
    return headers_get(&flow->request.headers, "Authorization");
}

static bool is_known_for_handshake(const struct flow *flow)
{
    return handshakes_has(flow->services->handshakes, flow->profile.endpoint);
}

static bool contradicts_record(const struct flow *flow, const struct response *reply)
{
    if (!flow->profile.endpoint)
        return false;
    if (response_asks_for_handshake(reply))
        return !is_known_for_handshake(flow);
    return reply->status / 100 == 2 && flow->profile.conduct.effect == EFFECT_WRITES &&
           !flow->pool && !credentials_of(flow) && is_known_for_handshake(flow);
}

/* Both */

bool challenge_has_news(const struct flow *flow, const struct response *reply)
{
    return demands_password(flow, reply) || contradicts_record(flow, reply);
}

void challenge_update(struct flow *flow, const struct response *reply)
{
    update_password(flow, reply);
    if (contradicts_record(flow, reply))
        handshakes_set(flow->services->handshakes, flow->profile.endpoint, reply->status == 401);
}

/* Why playback could not authenticate the request, or NULL. */
static const char *obstacle_to_playback(struct flow *flow)
{
    const char *credentials = credentials_of(flow);
    if (flow->pool)
        return HANDSHAKE_NEEDED;
    if (!flow->profile.conduct.queueable)
        return NULL;
    if (credentials)
        return str_starts_nocase(str_of(credentials), "Digest ") ? DIGEST_EXPIRES : NULL;
    /* Where a password will do as well, the client is asked for that. */
    return flow->profile.endpoint && is_known_for_handshake(flow) && !challenge_find(flow)
               ? HANDSHAKE_NEEDED
               : NULL;
}

void challenge_restrict(struct flow *flow)
{
    struct profile *profile = &flow->profile;
    profile->unplayable = obstacle_to_playback(flow);
    if (!profile->unplayable)
        return;
    profile->conduct.queueable = profile->conduct.fabricates = false;
    profile->anonymous = profile->keeps_sample = false;
    profile->hint = profile->unplayable;
    /* A step's token is never sent again, and later requests do not show whose they are. */
    if (flow->pool)
        profile->conduct.cacheable = false;
}
