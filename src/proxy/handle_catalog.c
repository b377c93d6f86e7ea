/* The results of a hub's queries: fresh for as long as its stream of events says nothing of them,
 * and otherwise validated. */
#include "proxy/reading.h"

#include "catalog/hubs.h"
#include "http/identity.h"

#include <inttypes.h>

static enum stored rate(struct flow *flow)
{
    struct hubs *hubs = flow->services->hubs;
    const struct digest *key = &flow->profile.key;
    int64_t age = cache_entry_age(&flow->entry), left = 0;
    hubs_lock(hubs);
    struct watchlist *list = hubs_find(hubs, key);
    if (list && digest_equal(key, &flow->entry.key))
        left = watchlist_vouch(list, key, stamp_of(&flow->entry.response.headers));
    if (list && !flow->chore)
        watchlist_note_read(list, key);
    hubs_unlock(hubs);

    /* A request that is on its way may have left before a change that this one must see. */
    flow->profile.goes_alone = true;
    flow->profile.lifetime = left ? age + left : 0;
    if (freshness_is_declined(&reading_of(flow)->asked, age))
        return STORED_LAST_RESORT;
    return left && !reach_forced_offline(flow->services->reach) ? STORED_FRESH : STORED_STALE;
}

static void prepare(struct flow *flow, struct headers *outgoing)
{
    struct hubs *hubs = flow->services->hubs;
    struct enrolment *enrolment = &reading_of(flow)->enrolment;
    hubs_lock(hubs);
    const struct watchlist *list = hubs_find(hubs, &flow->profile.key);
    if (list)
        *enrolment = watchlist_enrol(list, &flow->profile.key);
    hubs_unlock(hubs);
    if (!enrolment->query)
        return;
    headers_set(flow->arena, outgoing, "Soapdish-Client", enrolment->client);
    headers_set(flow->arena, outgoing, "Soapdish-Query",
                arena_printf(flow->arena, "%" PRIu64, enrolment->query));
}

static enum interest wants(struct flow *flow, const struct response *start)
{
    flow->sharing.unfit = true;
    return start->status == 206 ? INTEREST_NONE : INTEREST_HOLD;
}

static enum verdict judge(struct flow *flow, const struct response *reply)
{
    struct headers *headers = &flow->errand.reply.headers;
    *headers = headers_copy(flow->arena, headers);
    headers_remove(headers, "Soapdish-Query Soapdish-Refusal"); /* which are for the proxy */
    if (!request_is(&flow->request, "GET") || reply->status == 304 || reply->status == 429 ||
        reply->status >= 500)
        return VERDICT_OTHER;
    if (response_is_catalog(reply))
        return reading_may_store(flow, reply) ? VERDICT_KEEP : VERDICT_OTHER;
    reading_discard(flow);
    return VERDICT_OTHER;
}

static void shape(struct flow *flow, struct cache_entry *entry)
{
    reading_shape(flow, entry);
    hashes_add(flow->arena, &entry->tags, TAG_CATALOG);
}

/* The stream must be at the origin of the result, which is then given the same credentials. */
static bool find_events(struct flow *flow, struct request *events)
{
    const char *address = headers_get(&flow->errand.reply.headers, "Soapdish-Events");
    *events = (struct request){.method = "GET"};
    HEADERS_EACH (field, &flow->request.headers)
        if (header_is_credential(field, &flow->rules) || header_is(field, "Host"))
            headers_add(flow->arena, &events->headers, field->name, field->value);
    return url_resolve(flow->arena, &flow->request.url, address, &events->url) &&
           text_equal(events->url.origin, flow->request.url.origin);
}

static struct watchlist *begin_watching(struct flow *flow)
{
    struct request events;
    if (flow->chore || !reading_can_repeat(flow) || !find_events(flow, &events))
        return NULL;
    struct watchlist *list =
        hubs_list_for(flow->services->hubs, &events, &flow->profile.identity, flow->remote);
    if (list)
        watchlist_add(list,
                      &(struct wish){flow->profile.key, flow->request, flow->client, flow->remote});
    return list;
}

static void concluded(struct flow *flow)
{
    if (!flow->errand.stored)
        return;
    struct hubs *hubs = flow->services->hubs;
    const struct headers *said = &flow->errand.transfer->response.headers;
    const struct enrolment *granted =
        headers_get(said, "Soapdish-Query") ? &reading_of(flow)->enrolment : NULL;
    hubs_lock(hubs);
    struct watchlist *list = hubs_find(hubs, &flow->profile.key);
    if (list || (list = begin_watching(flow))) {
        watchlist_settle(list, &flow->profile.key, stamp_of(said), granted);
        hubs_wake_keeper(hubs);
    }
    hubs_unlock(hubs);
}

bool response_is_catalog(const struct response *response)
{
    if (response->status != 200 || !headers_get(&response->headers, "Soapdish-Events"))
        return false;
    return !directives_of(&response->headers).no_store;
}

const struct handler catalog_handler = {
    .error = plain_error,
    .excuse = plain_excuse,
    .find = reading_find,
    .rate = rate,
    .prepare = prepare,
    .wants = wants,
    .judge = judge,
    .shape = shape,
    .concluded = concluded,
};
