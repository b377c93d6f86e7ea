/* GETs of anything but WSDLs and feeds, as RFC 9111 has a shared cache treat them; and the articles
 * that have been fetched ahead of their readers. */
#include "proxy/reading.h"

#include "base/clock.h"
#include "http/coding.h"
#include "http/conditional.h"
#include "http/portal.h"
#include "proxy/feed_signs.h"

static struct freshness freshness_by_rules(const struct flow *flow, const struct response *response,
                                           int64_t received)
{
    struct freshness freshness = freshness_of(response, received);
    int64_t lifetime = rules_lifetime(&flow->rules, NOT_GIVEN);
    if (lifetime != NOT_GIVEN) {
        freshness.lifetime = lifetime;
        freshness.is_explicit = true;
    }
    return freshness;
}

/* Whether a response gives no sign that its server has caches in mind. A portal's gives none. */
static bool is_bare(const struct response *response, const struct freshness *freshness)
{
    return !freshness->is_explicit && !conditional_has_validator(&response->headers);
}

/* Stored responses */

static enum stored rate_stale(struct flow *flow, const struct freshness *freshness, int64_t age)
{
    const struct directives *asked = &reading_of(flow)->asked;
    int64_t window =
        asked->stale_if_error != NOT_GIVEN ? asked->stale_if_error : freshness->said.stale_if_error;
    if (window != NOT_GIVEN) {
        flow->profile.covers_errors = true;
        return age - freshness->lifetime < window ? STORED_STALE : STORED_LAST_RESORT;
    }
    bool is_weak = is_bare(&flow->entry.response, freshness) || flow->entry.response.status >= 400;
    return is_weak || asked->no_cache ? STORED_LAST_RESORT : STORED_STALE;
}

/* The user has asked for it to be there offline, whatever its headers say. */
static enum stored rate_article(const struct flow *flow, enum reuse reuse)
{
    const struct reading *reading = reading_of(flow);
    int64_t age = cache_entry_age(&flow->entry);
    if (reuse == REUSE_NONE || reading->borrowed || freshness_is_declined(&reading->asked, age))
        return STORED_LAST_RESORT;
    if (reuse == REUSE_FRESH)
        return STORED_FRESH;
    return age >= 0 && age < flow->settings->feeds.max_age ? STORED_TOLERATED : STORED_STALE;
}

static enum stored rate(struct flow *flow)
{
    const struct cache_entry *entry = &flow->entry;
    const struct reading *reading = reading_of(flow);
    struct freshness freshness = freshness_by_rules(flow, &entry->response, entry->stored);
    int64_t resident = cache_entry_age(entry),
            age = resident < 0 ? resident : entry->initial_age + resident;
    enum reuse reuse = freshness_reuse(&freshness, age, &reading->asked);
    flow->profile.lifetime = freshness.lifetime - entry->initial_age;
    flow->profile.renews = reading_can_repeat(flow);
    if (reading->kind == ENTRY_ARTICLE)
        return rate_article(flow, reuse);
    if (reuse == REUSE_FRESH)
        return STORED_FRESH;
    if (reuse == REUSE_MEANWHILE && flow->profile.renews)
        return STORED_TOLERATED;
    return reuse == REUSE_NONE ? STORED_NONE : rate_stale(flow, &freshness, age);
}

static bool repeats(struct flow *flow, struct recipe *recipe)
{
    (void)recipe;
    return reading_of(flow)->kind == ENTRY_WEB &&
           !headers_get(&flow->request.headers, "Cache-Control") &&
           !reading_of(flow)->asked.no_cache;
}

static struct response error(struct flow *flow, unsigned status, const char *message)
{
    return plain_error(flow, status == 502 && flow->found ? 504 : status, message);
}

static const char *excuse(struct flow *flow)
{
    return flow->found ? "A response is stored, but its Cache-Control forbids using it "
                         "unconfirmed; try again when online"
                       : plain_excuse(flow);
}

/* New responses */

/* Passes the flow on if the reply is of another kind. False if that cannot be told yet. */
static bool recognise(struct flow *flow, const struct response *start)
{
    struct reading *reading = reading_of(flow);
    struct str type = headers_media_type(&start->headers);
    bool is_article = reading->kind == ENTRY_ARTICLE;
    if (reading->sniffed || !flow->profile.conduct.cacheable)
        return true;
    if (!is_article && response_is_redirect(start) && request_seeks_feed(&flow->request))
        reading_become(flow, ENTRY_FEED);
    if (start->status != 200 || !request_is(&flow->request, "GET"))
        return true;
    if (response_is_catalog(start)) {
        reading_become(flow, ENTRY_CATALOG);
        return true;
    }
    enum xml_sniff feed = sniff_feed(flow->arena, start);
    /* A WSDL is evicted last, which no feed's link should be able to ask for. */
    enum xml_sniff document = is_article ? XML_SNIFF_NOT_XML : sniff_document(flow->arena, start);
    if (feed == XML_SNIFF_FOUND || document == XML_SNIFF_FOUND)
        reading_become(flow, feed == XML_SNIFF_FOUND ? ENTRY_FEED : ENTRY_SERVICE);
    reading->sniffed = feed != XML_SNIFF_MORE && document != XML_SNIFF_MORE;
    bool is_worth_waiting =
        !type.len || str_has_any(type, "xml rss atom rdf wsdl xsd plain html octet");
    return reading->sniffed || !is_worth_waiting;
}

/* Whether it is a feed that the proxy has had no chance to read. */
static bool is_hidden_feed(const struct flow *flow, const struct response *reply)
{
    if (flow->chore || reading_of(flow)->kind != ENTRY_WEB || !reading_may_store(flow, reply) ||
        !reading_can_repeat(flow))
        return false;
    if (reply->status == 200)
        return coding_of(&reply->headers) == CODING_OTHER && response_claims_feed(reply);
    return (reply->status == 304 || reply->status == 226) && !flow->found &&
           request_seeks_feed(&flow->request);
}

static bool allows_storing(const struct flow *flow, const struct response *reply,
                           const struct freshness *freshness)
{
    if (!reading_may_store(flow, reply) || is_hidden_feed(flow, reply) ||
        str_among(headers_media_type(&reply->headers),
                  "text/event-stream multipart/x-mixed-replace"))
        return false;
    if (reading_of(flow)->kind == ENTRY_ARTICLE)
        return !freshness->said.no_store && (reply->status == 200 || response_is_redirect(reply));
    return freshness_allows_storing(&flow->request.headers, reply, freshness);
}

static bool may_be_portal(struct flow *flow, const struct response *reply)
{
    return !flow->request.url.secure &&
           (response_is_redirect(reply) || portal_is_page(flow->arena, reply));
}

/* Nothing tells a portal's page from a server's, so one that is bare replaces only its like. */
static bool would_displace(struct flow *flow, const struct response *reply,
                           const struct freshness *freshness)
{
    const struct cache_entry *entry = &flow->entry;
    if (!flow->found || !is_bare(reply, freshness) || !may_be_portal(flow, reply))
        return false;
    struct freshness stored = freshness_of(&entry->response, entry->stored);
    return entry->kind == ENTRY_ARTICLE || !is_bare(&entry->response, &stored) ||
           entry->response.status != reply->status || !may_be_portal(flow, &entry->response);
}

/* A portal's page is often a file, with a Last-Modified that would keep it in the feed's place for
 * a day, and that the real server might then confirm. */
static bool would_pose_as_feed(struct flow *flow, const struct response *reply,
                               const struct freshness *freshness)
{
    return reading_of(flow)->kind == ENTRY_WEB && !freshness->is_explicit &&
           request_seeks_feed(&flow->request) && may_be_portal(flow, reply);
}

/* Whether a reply that is not stored shows that the stored one is no longer true. */
static bool supersedes(struct flow *flow, const struct response *reply)
{
    unsigned status = reply->status;
    return request_is(&flow->request, "GET") &&
           (status == 200 || status == 404 || status == 410 || response_is_redirect(reply)) &&
           !may_be_portal(flow, reply);
}

/* Whether the reply could be stored. Only one that is fresh is any use to the reads that wait. */
static bool weigh(struct flow *flow, const struct response *reply, struct freshness *freshness)
{
    int64_t now = clock_wall();
    *freshness = freshness_by_rules(flow, reply, now);
    bool allowed = allows_storing(flow, reply, freshness);
    flow->sharing.unfit =
        !allowed || freshness_reuse(freshness, freshness_initial_age(&reply->headers, now, 0),
                                    &reading_of(flow)->asked) != REUSE_FRESH;
    return allowed;
}

static enum interest wants(struct flow *flow, const struct response *start)
{
    struct reading *reading = reading_of(flow);
    unsigned status = start->status;
    if (reading->borrowed && reading->kind == ENTRY_ARTICLE) /* this reply is the reader's own */
        reading_become(flow, ENTRY_WEB);
    bool is_known = recognise(flow, start);
    if (flow->handler != &web_handler)
        return flow_interest(flow, start);
    bool may_fall_back = flow_has_fallback(flow) && (status >= 500 || status == 429);
    if (!is_known || may_fall_back || status == 401 || (status == 304 && flow->profile.validates))
        return INTEREST_HOLD;

    struct freshness freshness;
    if (weigh(flow, start, &freshness))
        return INTEREST_COPY;
    if (flow->found && supersedes(flow, start))
        reading_discard(flow);
    return INTEREST_NONE;
}

static enum verdict judge(struct flow *flow, const struct response *reply)
{
    struct freshness freshness;
    return weigh(flow, reply, &freshness) && !would_displace(flow, reply, &freshness) &&
                   !would_pose_as_feed(flow, reply, &freshness)
               ? VERDICT_KEEP
               : VERDICT_OTHER;
}

static void concluded(struct flow *flow)
{
    const struct transfer *transfer = flow->errand.transfer;
    if (transfer && is_hidden_feed(flow, &transfer->response))
        chore_renew(flow, ENTRY_FEED);
    reading_renew(flow);
}

const struct handler web_handler = {
    .classify = reading_classify,
    .error = error,
    .excuse = excuse,
    .find = reading_find,
    .rate = rate,
    .wants = wants,
    .judge = judge,
    .repeats = repeats,
    .shape = reading_shape,
    .concluded = concluded,
};
