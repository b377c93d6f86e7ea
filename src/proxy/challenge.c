#include "proxy/challenge.h"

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

bool challenge_is(const struct flow *flow, const struct response *reply)
{
    if (reply->status != 401 || !works_offline(flow))
        return false;
    HEADERS_EACH (field, &reply->headers)
        if (asks_for_password(field))
            return true;
    return false;
}

void challenge_update(struct flow *flow, const struct response *reply)
{
    struct cache *cache = flow->services->cache;
    struct cache_entry entry = {.key = key_of(flow)};
    if (!challenge_is(flow, reply)) {
        if (reply->status == 200 && works_offline(flow) &&
            cache_peek(cache, flow->arena, &entry.key, &entry))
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
