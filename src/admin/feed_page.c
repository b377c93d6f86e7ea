/* A feed's history as a feed. This page needs no token. */
#include "admin/routes.h"

#include "admin/respond.h"
#include "base/clock.h"
#include "feed/address.h"
#include "feed/feeds.h"
#include "feed/render.h"

#define UNKNOWN                                                                                    \
    "that feed has not been read without credentials; read it through the proxy, or run "          \
    "`soapdish feed add URL`"

static bool may_see(const struct query *query, const struct subscription *feed)
{
    const struct page_request *page = query->page;
    struct rules rules = rules_for(query->arena, query->admin->rules, feed->request.url.text);
    return feed->anonymous && (!feed->is_private || text_equal(feed->client, page->client)) &&
           !(feed->local && page->remote && !rules_allow_local(&rules));
}

static struct digest anonymous_key(const struct query *query, const struct url *url)
{
    struct request request = {.method = "GET", .url = *url};
    struct rules rules = rules_for(query->arena, query->admin->rules, url->text);
    struct get_keys keys = get_keys_of(query->arena, &request, &rules, query->page->client);
    return get_key(&keys, AUDIENCE_IDENTITY);
}

/* The last history along the feed's moves that the client may see. Each counts as read. */
static bool find_history(struct query *query, struct digest key, struct history *history,
                         struct error *err)
{
    struct feeds *feeds = query->admin->services->feeds;
    for (int moves = 0; moves <= FEEDS_MOST_MOVES; moves++) {
        struct subscription feed = {0};
        struct history found;
        query->failure = 500;
        if (!feeds_history(feeds, query->arena, &key, &feed, &found, err))
            return false;
        if (!feed.request.url.text || !may_see(query, &feed))
            break;
        if (!subscription_is_derived(&feed))
            feeds_note_read(feeds, &key);
        if (found.frame.len)
            *history = found;
        if (!*feed.moved_to)
            break;
        key = feed.successor;
    }
    query->failure = 404;
    return history->frame.len || FAIL(err, UNKNOWN);
}

/* Some readers leave a URL unescaped, so it is first tried as it is given. */
static bool read_key(struct query *query, struct digest *key, struct error *err)
{
    const char *text = query_parameter(query, "url");
    struct url given, escaped;
    query->failure = 400;
    if (!text)
        return FAIL(err, "name the feed with ?url=URL");
    if (!url_parse(query->arena, text, &given, err) ||
        !feed_address(query->arena, text, &escaped, err))
        return false;
    *key = anonymous_key(query, &given);
    if (!feeds_standing(query->admin->services->feeds, key).known)
        *key = anonymous_key(query, &escaped);
    return true;
}

struct response page_feed(struct query *query)
{
    uint64_t count = SIZE_MAX, max_age = UINT64_MAX;
    struct history history = {0};
    struct digest key;
    struct error err;
    if (query->page->remote && !query->page->may_proxy && !query->has_token)
        return respond_error(
            query->arena, 403,
            "feeds are for clients that may use the proxy; ask through it, or add the token");
    if (!read_key(query, &key, &err) || !query_number(query, "count", &count, &err) ||
        !query_number(query, "max-age", &max_age, &err) ||
        !find_history(query, key, &history, &err))
        return respond_error(query->arena, query->failure, err.text);

    struct rendered_feed feed =
        history_render(query->arena, &history, (size_t)count,
                       max_age < INT64_MAX / 1000 ? (int64_t)max_age * 1000 : -1, clock_wall());
    struct response response = respond(query->arena, 200, feed.content_type, feed.body);
    /* A browser would run a script in the feed as one of the proxy's own. */
    headers_set(query->arena, &response.headers, "Content-Security-Policy",
                "sandbox; default-src 'none'; frame-ancestors 'none'");
    return response;
}
