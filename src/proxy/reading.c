#include "proxy/reading.h"

#include "base/clock.h"
#include "http/conditional.h"
#include "offline/inference.h"
#include "proxy/feed_signs.h"

void reading_become(struct flow *flow, enum entry_kind kind)
{
    static const struct handler *const handlers[] = {
        [ENTRY_SERVICE] = &document_handler, [ENTRY_WEB] = &web_handler,
        [ENTRY_FEED] = &feed_handler,        [ENTRY_RELATED] = &feed_handler,
        [ENTRY_ARTICLE] = &web_handler,      [ENTRY_CATALOG] = &catalog_handler,
    };
    struct profile *profile = &flow->profile;
    bool is_document = kind == ENTRY_SERVICE;
    reading_of(flow)->kind = kind;
    flow->handler = kind < COUNT(handlers) ? handlers[kind] : &web_handler;
    profile->evict_last = is_document;
    profile->expects_service = is_document || kind == ENTRY_CATALOG;
    profile->doubts_redirects = flow->handler == &feed_handler;
    if (is_document && str_has_any(str_of(reading_of(flow)->keys.sources), "cookie"))
        profile->hint = "if it was fetched before with other cookies that do not say who asks, a "
                        "rule with ignore-cookie would let the two share it";
}

bool reading_classify(struct flow *flow)
{
    const struct request *request = &flow->request;
    const struct headers *headers = &request->headers;
    bool only_relays =
        flow->settings->unannotated == UNANNOTATED_TUNNEL && library_file_count(flow->library) == 0;
    if (!(request_is(request, "GET") || request_is(request, "HEAD")) || flow->streams ||
        only_relays)
        return false;

    struct reading *reading = flow->detail = ARENA_NEW(flow->arena, struct reading);
    reading->keys = get_keys_of(flow->arena, request, &flow->rules, flow->client);
    reading->asked = directives_of_request(headers);
    reading->kind = ENTRY_WEB;
    /* The last registers a query with a hub. */
    bool only_origin_can_say = headers_get(headers, "If-Match") ||
                               headers_get(headers, "If-Unmodified-Since") ||
                               headers_get(headers, "Soapdish-Query");
    flow->profile = (struct profile){
        .name = "",
        .conduct = {.effect = EFFECT_READS,
                    .cacheable = !only_origin_can_say,
                    .stays_home = reading->asked.only_if_cached},
        .anonymous = !*reading->keys.sources,
        .goes_alone = request_is(request, "HEAD") || headers_get(headers, "Range") ||
                      reading->asked.no_store || freshness_is_declined(&reading->asked, 0),
        .key = get_key(&reading->keys, AUDIENCE_IDENTITY),
        .lifetime = rules_lifetime(&flow->rules, 0),
        .identity = reading->keys.identity,
    };
    return true;
}

/* Finding */

/* The first variant has the key itself, and shows which headers choose among the others. */
static bool find_variant_for(struct flow *flow, struct digest key, const struct headers *request)
{
    if (!flow_get_entry(flow, &key))
        return false;
    if (cache_entry_suits(&flow->entry, request))
        return true;
    key = cache_entry_other_key(&flow->entry, request);
    return flow_get_entry(flow, &key) && cache_entry_suits(&flow->entry, request);
}

static bool find_variant(struct flow *flow, struct digest key)
{
    return find_variant_for(flow, key, &flow->request.headers);
}

static bool is_for_anyone(const struct cache_entry *entry)
{
    struct freshness freshness = freshness_of(&entry->response, entry->stored);
    return entry->kind == ENTRY_ARTICLE ||
           (entry->kind == ENTRY_WEB && freshness_is_public(&freshness));
}

static bool find_entry(struct flow *flow)
{
    struct reading *reading = reading_of(flow);
    bool anonymous = !*reading->keys.sources;
    reading->borrowed = false;
    if (find_variant(flow, flow->profile.key))
        return true;
    reading->borrowed = !anonymous;
    if (!anonymous && find_variant(flow, get_key(&reading->keys, AUDIENCE_ANYONE)) &&
        is_for_anyone(&flow->entry))
        return true;
    return find_variant(flow, get_key(&reading->keys, AUDIENCE_CLIENT)) &&
           (anonymous || is_for_anyone(&flow->entry));
}

static bool is_of_the_sort_asked_for(const struct cache_entry *entry, const struct headers *request)
{
    struct str accepted = str_of(headers_get(request, "Accept"));
    if (entry->kind == ENTRY_FEED || entry->kind == ENTRY_RELATED)
        return !accepted.len || request_accepts_feed(request);
    return entry->kind == ENTRY_ARTICLE &&
           str_equal_nocase(str_cut(&accepted, ",;"), headers_media_type(&entry->response.headers));
}

/* The proxy fetches feeds and articles ahead of their readers, and cannot know what Accept those
 * will send. With `Vary: Accept`, what it has got is still their last resort. */
static bool find_substitute(struct flow *flow)
{
    if (flow->chore || flow->sharing.seat.stored)
        return false;
    struct headers own = headers_copy(flow->arena, &flow->request.headers);
    headers_set(flow->arena, &own, "Accept", "*/*");
    reading_of(flow)->borrowed = true;
    return find_variant_for(flow, flow->profile.key, &own) &&
           is_of_the_sort_asked_for(&flow->entry, &flow->request.headers);
}

static enum entry_kind expected_kind(const struct flow *flow, bool found)
{
    if (rules_related(&flow->rules))
        return ENTRY_RELATED;
    if (found && flow->entry.kind != ENTRY_WEB)
        return flow->entry.kind;
    if (flow->chore)
        return flow->chore->expects;
    if (found)
        return ENTRY_WEB;
    if (feeds_standing(flow->services->feeds, &flow->profile.key).expected)
        return ENTRY_FEED;
    return url_says_document(&flow->request.url) ? ENTRY_SERVICE : ENTRY_WEB;
}

bool reading_find(struct flow *flow)
{
    struct reading *reading = reading_of(flow);
    bool found = find_entry(flow) || find_substitute(flow);
    reading_become(flow, expected_kind(flow, found));
    bool is_substitute = reading->borrowed && reading->kind != ENTRY_WEB;
    flow->profile.validates = found && reading->kind != ENTRY_SERVICE && !is_substitute &&
                              request_is(&flow->request, "GET") &&
                              conditional_has_validator(&flow->entry.response.headers);
    return found;
}

/* Storing */

bool reading_may_store(const struct flow *flow, const struct response *reply)
{
    return flow->profile.conduct.cacheable && request_is(&flow->request, "GET") &&
           !reading_of(flow)->asked.no_store &&
           headers_content_length(&reply->headers) <= (int64_t)BODY_LIMIT &&
           !headers_list(&reply->headers, "Vary", str_of("*"));
}

void reading_discard(struct flow *flow)
{
    flow->errand.discard = flow->found && !reading_of(flow)->borrowed;
}

static enum audience audience_of(const struct reading *reading, const struct freshness *freshness)
{
    if (reading->kind == ENTRY_SERVICE)
        return AUDIENCE_IDENTITY;
    if (freshness->said.is_private && !*reading->keys.sources)
        return AUDIENCE_CLIENT;
    return reading->kind == ENTRY_WEB && freshness_is_public(freshness) ? AUDIENCE_ANYONE
                                                                        : AUDIENCE_IDENTITY;
}

static struct digest key_for_variant(struct flow *flow, struct digest key)
{
    struct cache_entry first;
    bool taken = cache_peek(flow->services->cache, flow->arena, &key, &first) &&
                 !cache_entry_suits(&first, &flow->request.headers);
    return taken ? cache_entry_other_key(&first, &flow->request.headers) : key;
}

void reading_shape(struct flow *flow, struct cache_entry *entry)
{
    const struct reading *reading = reading_of(flow);
    const struct errand *errand = &flow->errand;
    int64_t now = clock_wall(), delay = clock_steady() - errand->transfer->started;
    struct freshness freshness = freshness_of(&errand->reply, now);
    bool is_document = reading->kind == ENTRY_SERVICE;
    entry->kind = reading->kind;
    entry->key = key_for_variant(flow, get_key(&reading->keys, audience_of(reading, &freshness)));
    entry->initial_age =
        is_document ? 0 : freshness_initial_age(&errand->reply.headers, now, delay);
    hashes_add(flow->arena, &entry->tags,
               is_document ? TAG_DOCUMENT : get_tag(&flow->request, &flow->rules));
    /* An entry for another audience might be found before this one. */
    if (!digest_equal(&entry->key, &flow->entry.key))
        reading_discard(flow);
}

/* Renewing */

bool reading_can_repeat(const struct flow *flow)
{
    return !reading_of(flow)->keys.unproven && !flow->pool;
}

void reading_renew(struct flow *flow)
{
    if (flow->profile.renews && flow->answer.source == SOURCE_STALE && !flow->chore &&
        !flow->trouble && !flow->profile.conduct.stays_home)
        chore_renew(flow, reading_of(flow)->kind);
}
