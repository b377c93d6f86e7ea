/* News channels: served from the cache at once, and renewed behind the reply. A feed is also
 * polled; a related channel is not. */
#include "proxy/reading.h"

#include "base/clock.h"
#include "http/chase.h"
#include "http/coding.h"
#include "http/conditional.h"
#include "http/portal.h"
#include "proxy/feed_notes.h"
#include "proxy/feed_signs.h"

/* How long a channel counts as fresh: if it says nothing, and if it says less than that. */
#define USUAL_QUIET_MS 5000
#define LEAST_QUIET_MS 1000
/* Room for the last tag, and the comments that servers add after it. */
#define TAIL_SIZE 1024

static bool is_permanent(const struct response *response)
{
    return response->status == 301 || response->status == 308;
}

/* Stored channels */

static int64_t quiet_of(const struct flow *flow, int64_t ttl)
{
    const struct cache_entry *entry = &flow->entry;
    struct freshness freshness = freshness_of(&entry->response, entry->stored);
    int64_t said = freshness.said.no_cache ? 0
                   : freshness.is_explicit ? freshness.lifetime - entry->initial_age
                                           : USUAL_QUIET_MS;
    int64_t quiet = rules_lifetime(&flow->rules, ttl > said ? ttl : said);
    return quiet > LEAST_QUIET_MS ? quiet : LEAST_QUIET_MS;
}

static enum stored rate(struct flow *flow)
{
    const struct reading *reading = reading_of(flow);
    const struct response *stored = &flow->entry.response;
    struct profile *profile = &flow->profile;
    struct standing standing = feeds_standing(flow->services->feeds, &profile->key);
    int64_t age = cache_entry_age(&flow->entry), max_age = flow->settings->feeds.max_age;
    bool is_related = reading->kind == ENTRY_RELATED;
    profile->lifetime = quiet_of(flow, standing.ttl);
    if (profile->lifetime > max_age && rules_lifetime(&flow->rules, NOT_GIVEN) == NOT_GIVEN)
        profile->lifetime = max_age;
    profile->covers_errors = true;
    profile->renews = !standing.barred;

    if (freshness_is_declined(&reading->asked, age) || reading->asked.no_store || reading->borrowed)
        return STORED_LAST_RESORT;
    if (age < 0 || !(is_related || standing.vouched_for) ||
        !(stored->status == 200 || is_permanent(stored)))
        return STORED_STALE;
    if (age < profile->lifetime)
        return STORED_FRESH;
    return reading_can_repeat(flow) && (is_related || age < max_age || standing.barred)
               ? STORED_TOLERATED
               : STORED_STALE;
}

/* The reply must be one that can be read here and be given to any reader. */
static void prepare(struct flow *flow, struct headers *outgoing)
{
    coding_offer_known(flow->arena, outgoing);
    headers_remove(outgoing, "A-IM");
    if (!flow->profile.validates && reading_may_store(flow, &(struct response){0}))
        headers_remove(outgoing, CONDITIONS_OF_A_COPY);
}

/* Verdicts */

static enum verdict conclude(struct flow *flow, enum check_result result, const char *trouble)
{
    struct reading *reading = reading_of(flow);
    reading->judged = true;
    reading->check = (struct check){.result = result, .trouble = trouble};
    return result == CHECK_GOOD ? VERDICT_KEEP : VERDICT_OTHER;
}

/* A feed stays stored for when there is nothing else, since its server is now asked first. Nothing
 * would say so of a related channel. */
static enum verdict disown(struct flow *flow, const char *trouble)
{
    if (reading_of(flow)->kind == ENTRY_RELATED)
        reading_discard(flow);
    return conclude(flow, CHECK_DISOWNED, trouble);
}

static enum verdict unmask(struct flow *flow, const char *trouble)
{
    conclude(flow, CHECK_FAILED, trouble);
    return VERDICT_IMPOSTOR;
}

/* Bodies */

static bool parse(struct flow *flow, const struct response *reply, struct error *err)
{
    struct arena *arena = flow->arena;
    struct feed *feed = ARENA_NEW(arena, struct feed);
    struct str plain;
    const char *charset =
        header_parameter(arena, headers_get(&reply->headers, "Content-Type"), "charset");
    if (coding_decode(arena, coding_of(&reply->headers), reply->body, &plain, err) &&
        feed_parse(arena, plain, charset, &flow->request.url, feed, err))
        reading_of(flow)->feed = feed;
    return reading_of(flow)->feed != NULL;
}

/* Where a reply ends by closing, only its last tag shows that it has not been cut short. */
static bool may_be_cut(struct flow *flow, const struct response *reply)
{
    struct str plain;
    if (!flow->errand.transfer->ends_by_closing || flow->errand.confirmed)
        return false;
    return !coding_decode(flow->arena, coding_of(&reply->headers), reply->body, &plain, NULL) ||
           !str_has_any(str_from(plain, plain.len > TAIL_SIZE ? plain.len - TAIL_SIZE : 0),
                        "</rss> </feed> :feed> :rdf>");
}

static enum verdict judge_channel(struct flow *flow, const struct response *reply, bool is_feed)
{
    struct error err;
    if (directives_of(&reply->headers).no_store) {
        reading_discard(flow);
        return conclude(flow, CHECK_DISOWNED, "it says no-store");
    }
    if (flow->errand.copy.overflow || headers_content_length(&reply->headers) > (int64_t)BODY_LIMIT)
        return disown(flow, "it is over the limit of 16 MiB");
    if (!reading_may_store(flow, reply))
        return VERDICT_OTHER;
    if ((!is_feed && reading_of(flow)->kind == ENTRY_RELATED) || parse(flow, reply, &err))
        return conclude(flow, CHECK_GOOD, NULL);
    return conclude(flow, may_be_cut(flow, reply) ? CHECK_FAILED : CHECK_GOOD,
                    arena_printf(flow->arena, "it cannot be parsed: %s", err.text));
}

/* Its label is not enough to replace a real feed: a script that fails has often sent that already.
 */
static bool passes_for_channel(struct flow *flow, const struct response *reply)
{
    return reading_of(flow)->kind == ENTRY_RELATED ||
           (response_claims_feed(reply) &&
            !(flow->found && sniff_feed(flow->arena, &flow->entry.response) == XML_SNIFF_FOUND));
}

static enum verdict judge_body(struct flow *flow, const struct response *reply)
{
    if (sniff_feed(flow->arena, reply) == XML_SNIFF_FOUND)
        return judge_channel(flow, reply, true);
    if (portal_is_page(flow->arena, reply))
        return flow->request.url.secure
                   ? disown(flow, "it is a web page")
                   : unmask(flow, "a web page came instead, perhaps a captive portal's");
    if (reply->body.len && passes_for_channel(flow, reply))
        return judge_channel(flow, reply, false);
    return disown(flow, "it is neither RSS nor Atom");
}

/* Redirects */

static bool repeats_stored_move(const struct flow *flow, const struct response *reply)
{
    const struct response *stored = &flow->entry.response;
    bool was_chased = flow->entry.kind == ENTRY_FEED || flow->entry.kind == ENTRY_RELATED;
    return flow->found && was_chased && response_is_redirect(reply) &&
           reply->status == stored->status &&
           text_equal(headers_get(&reply->headers, "Location"),
                      headers_get(&stored->headers, "Location"));
}

static bool leads_to_channel(struct flow *flow)
{
    const struct chase *chase = flow->errand.chase;
    if (!chase)
        return repeats_stored_move(flow, &flow->errand.reply);
    const struct response *end = chase_end(chase);
    if (end->status == 200 && sniff_feed(flow->arena, end) == XML_SNIFF_FOUND)
        return true;
    return chase_result(chase) == CHASE_MOVED &&
           (response_claims_feed(end) || reading_of(flow)->kind == ENTRY_RELATED);
}

static enum verdict judge_move(struct flow *flow, const struct response *reply)
{
    struct reading *reading = reading_of(flow);
    if (!reading_may_store(flow, reply) || !feed_find_successor(flow, reply))
        return VERDICT_OTHER;
    /* Offline, the redirect would lead to nothing until the feed is stored at its new address. */
    bool is_ready = reading->kind == ENTRY_RELATED || flow->entry.response.status != 200 ||
                    feeds_standing(flow->services->feeds, &reading->successor->key).vouched_for;
    if (!is_ready)
        return conclude(flow, CHECK_DISOWNED, NULL);
    return conclude(flow, CHECK_GOOD, NULL);
}

/* A reader would forget the feed's address for good. */
static void make_temporary(struct flow *flow)
{
    struct response *reply = &flow->errand.reply;
    if (is_permanent(reply))
        reply->status = 302;
    reply->headers = headers_copy(flow->arena, &reply->headers);
    headers_set(flow->arena, &reply->headers, "Cache-Control", "no-store");
}

static enum verdict judge_redirect(struct flow *flow, const struct response *reply)
{
    if (leads_to_channel(flow))
        return judge_move(flow, reply);
    /* Nobody but the server can redirect over TLS. */
    if (flow->request.url.secure)
        return disown(flow, "it redirects to something that is not a feed");
    unsigned end = flow->errand.chase ? chase_end(flow->errand.chase)->status : 0;
    make_temporary(flow);
    /* The chase has no credentials, and many servers hide a private feed from such a request. */
    if (end == 401 || end == 403 || (end == 404 && !flow->profile.anonymous))
        return disown(flow, "it redirects to something that needs credentials");
    return unmask(flow, "it redirects to something that is not a feed, perhaps a captive portal");
}

/* The table */

static enum interest wants(struct flow *flow, const struct response *start)
{
    if (repeats_stored_move(flow, start))
        flow->profile.doubts_redirects = false;
    return start->status == 206 ? INTEREST_NONE : INTEREST_HOLD;
}

static enum verdict judge(struct flow *flow, const struct response *reply)
{
    unsigned status = reply->status;
    if (response_is_redirect(reply))
        return judge_redirect(flow, reply);
    if (status == 200 && request_is(&flow->request, "GET"))
        return judge_body(flow, reply);
    if (status >= 400 && status < 500 && status != 408 && status != 416 && status != 429 &&
        request_is(&flow->request, "GET"))
        return disown(flow, arena_printf(flow->arena, "it answered %u", status));
    return VERDICT_OTHER;
}

static void concluded(struct flow *flow)
{
    feed_note_outcome(flow);
    reading_renew(flow);
}

const struct handler feed_handler = {
    .error = plain_error,
    .excuse = plain_excuse,
    .find = reading_find,
    .rate = rate,
    .prepare = prepare,
    .wants = wants,
    .judge = judge,
    .shape = reading_shape,
    .study = feed_note_arrival,
    .concluded = concluded,
};
