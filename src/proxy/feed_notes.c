#include "proxy/feed_notes.h"

#include "base/clock.h"
#include "http/identity.h"
#include "http/portal.h"
#include "proxy/prefetch.h"
#include "proxy/reading.h"

static bool is_poll(const struct flow *flow)
{
    return flow->chore && flow->chore->purpose == CHORE_POLL;
}

/* Credentials stay with the origin that they were given to. */
static struct request redirected(struct flow *flow, const struct url *to)
{
    struct request request = {.method = "GET", .url = *to};
    bool stays = text_equal(to->origin, flow->request.url.origin);
    HEADERS_EACH (field, &flow->request.headers)
        if (stays || !(header_is_credential(field, &flow->rules) || header_is(field, "Host")))
            headers_add(flow->arena, &request.headers, field->name, field->value);
    return request;
}

bool feed_find_successor(struct flow *flow, const struct response *redirect)
{
    struct arena *arena = flow->arena;
    struct url to;
    if (!url_resolve(arena, &flow->request.url, headers_get(&redirect->headers, "Location"), &to))
        return false;
    struct request request = redirected(flow, &to);
    struct rules rules = rules_for(arena, &flow->settings->rules, to.text);
    struct get_keys keys = get_keys_of(arena, &request, &rules, flow->client);
    struct subscription *successor = ARENA_NEW(arena, struct subscription);
    *successor = subscription_for(arena, &keys, flow->remote);
    reading_of(flow)->successor = successor;
    return true;
}

/* A renewal stands for the read that has caused it. */
static void subscribe(struct flow *flow)
{
    const struct reading *reading = reading_of(flow);
    struct feeds *feeds = flow->services->feeds;
    if (reading->kind != ENTRY_FEED || (flow->chore && flow->chore->purpose != CHORE_RENEW))
        return;
    struct subscription subscription = subscription_for(flow->arena, &reading->keys, flow->remote);
    subscription.repeatable = reading_can_repeat(flow);
    subscription.reads = flow->chore ? 1 : 0;
    subscription.proven = true;
    /* So that it is not polled before this check has been noted. */
    schedule_after(&subscription.schedule, &reading->check, flow->settings->feeds.interval,
                   clock_wall(), 0);
    feeds_subscribe(feeds, &subscription);
}

void feed_note_arrival(struct flow *flow)
{
    const struct reading *reading = reading_of(flow);
    const struct errand *errand = &flow->errand;
    subscribe(flow);
    if (!reading->feed)
        return;
    struct arrival arrival = {
        .feed = reading->feed,
        .client = flow->client,
        .is_private = flow->profile.anonymous && directives_of(&errand->reply.headers).is_private,
        .local = errand->transfer->local,
    };
    struct feed_items added =
        feeds_take_in(flow->services->feeds, flow->arena, &flow->profile.key, &arrival);
    if (added.count && rules_prefetch(&flow->rules))
        prefetch_items(flow->worker->workshop->prefetch, flow, added);
}

static int64_t rest_asked_for(const struct flow *flow)
{
    const struct feed *feed = reading_of(flow)->feed;
    struct freshness freshness = freshness_of(&flow->errand.reply, clock_wall());
    int64_t ttl = feed ? feed->ttl : 0;
    return freshness.is_explicit && freshness.lifetime > ttl ? freshness.lifetime : ttl;
}

/* False if the flow has learnt nothing of the feed. */
static bool find_check(struct flow *flow, struct check *check)
{
    const struct reading *reading = reading_of(flow);
    const struct transfer *transfer = flow->errand.transfer;
    unsigned status = transfer ? transfer->response.status : 0;
    *check = (struct check){CHECK_FAILED, .trouble = flow->trouble};
    if (reading->judged)
        *check = reading->check;
    else if (!transfer || (transfer->result == TRANSFER_UNSENT && !transfer->barred) ||
             status == 511)
        check->result = CHECK_UNREACHABLE;
    else if (transfer->result == TRANSFER_BROKEN)
        check->trouble = transfer->failure;
    else if (!flow->trouble)
        check->trouble = arena_printf(flow->arena, "it answered %u", status);

    if (check->result == CHECK_GOOD)
        check->rest = rest_asked_for(flow);
    else if (status >= 400)
        check->rest = headers_retry_after(&transfer->response.headers);
    return reading->judged || is_poll(flow) || status >= 500 || status == 429;
}

void feed_note_outcome(struct flow *flow)
{
    const struct reading *reading = reading_of(flow);
    const struct digest *key = &flow->profile.key;
    struct feeds *feeds = flow->services->feeds;
    struct check check;
    if (find_check(flow, &check))
        feeds_note_check(feeds, key, &check);
    if (reading->successor) /* a reader follows the redirect by itself */
        feeds_note_move(feeds, key, reading->successor, flow->chore ? chore_fence(flow) : NULL);
    if (check.result == CHECK_GOOD && reading->kind == ENTRY_FEED)
        prefetch_resume(flow->worker->workshop->prefetch);
    if (!flow->chore)
        feeds_note_read(feeds, key);
}
