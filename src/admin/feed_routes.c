/* Listing, adding, removing and refreshing feeds. */
#include "admin/routes.h"

#include "base/clock.h"
#include "base/json.h"
#include "feed/address.h"
#include "feed/feeds.h"
#include "soap/mask.h"

#include <string.h>

#define ID_LENGTH 16

static struct feeds *feeds_of(const struct query *query)
{
    return query->admin->services->feeds;
}

/* Describing */

static const char *id_of(struct arena *arena, const struct subscription *feed)
{
    return arena_printf(arena, "%.*s", ID_LENGTH, digest_hex(&feed->key).text);
}

static const char *state_of(const struct subscription *feed, bool polled)
{
    if (*feed->moved_to)
        return "moved";
    if (feed->schedule.failures)
        return "failing";
    return !feed->proven ? "unchecked" : polled ? "active" : "resting";
}

static json_t *time_or_null(int64_t time)
{
    return time ? json_string(time_as_iso(time).text) : json_null();
}

static json_t *describe_feed(struct query *query, const struct subscription *feed)
{
    struct arena *arena = query->arena;
    bool polled = subscription_is_polled(feed, query->admin->feed_settings, clock_wall());
    json_t *value = json_object();
    json_set_text(value, "id", id_of(arena, feed));
    json_set_text(value, "url", mask_url(arena, feed->request.url.text));
    json_set_text(value, "title", feed->title);
    json_set_text(value, "state", state_of(feed, polled));
    json_set_text(value, "reason", mask_note(arena, feed->trouble));
    json_set_text(value, "moved_to", mask_url(arena, feed->moved_to));
    json_object_set_new(value, "items", json_integer((json_int_t)feed->items));
    json_object_set_new(value, "added", json_boolean(feed->pinned));
    json_object_set_new(value, "private", json_boolean(!feed->anonymous || feed->is_private));
    json_object_set_new(value, "read", time_or_null(feed->reads ? feed->read : 0));
    json_object_set_new(value, "checked", time_or_null(feed->schedule.checked));
    json_object_set_new(value, "due", time_or_null(polled ? feed->schedule.due : 0));
    return value;
}

/* As they are once the polls that they are waiting for have ended. */
static json_t *describe_polled(struct query *query, const struct subscription *feeds, size_t count)
{
    json_t *list = json_array();
    for (size_t i = 0; i < count; i++)
        feeds_urge(feeds_of(query), &feeds[i].key);
    for (size_t i = 0; i < count; i++) {
        struct subscription feed;
        feeds_await(feeds_of(query), &feeds[i].key);
        if (feeds_get(feeds_of(query), query->arena, &feeds[i].key, &feed))
            json_array_append_new(list, describe_feed(query, &feed));
    }
    return list;
}

json_t *route_feed_list(struct query *query, struct error *err)
{
    struct window window;
    struct subscription *feeds;
    if (!query_window(query, &window, err))
        return NULL;
    size_t count = feeds_list(feeds_of(query), query->arena, &feeds), seen = 0;
    json_t *list = json_array();
    for (size_t i = 0; i < count && json_array_size(list) < window.limit; i++) {
        bool passes = !window.filter || strcasestr(feeds[i].title, window.filter) ||
                      strcasestr(mask_url(query->arena, feeds[i].request.url.text), window.filter);
        if (passes && seen++ >= window.offset)
            json_array_append_new(list, describe_feed(query, &feeds[i]));
    }
    return list;
}

json_t *route_feed_export(struct query *query, struct error *err)
{
    (void)err;
    struct subscription *feeds;
    size_t count = feeds_list(feeds_of(query), query->arena, &feeds);
    json_t *list = json_array();
    const char *last = "";
    for (const struct subscription *feed = feeds; feed < feeds + count; feed++) {
        if (subscription_is_derived(feed) || text_equal(feed->request.url.text, last))
            continue;
        last = feed->request.url.text;
        json_array_append_new(
            list, json_pack("{so so}", "url", json_text(last), "title", json_text(feed->title)));
    }
    return list;
}

/* Adding */

/* From {url, title}, to be asked for with these headers too. */
static bool read_feed(struct query *query, const json_t *given, const struct headers *extra,
                      struct subscription *feed, struct error *err)
{
    struct arena *arena = query->arena;
    struct request request = {.method = "GET"};
    query->failure = 400;
    if (!feed_address(arena, json_get_text(given, "url"), &request.url, err))
        return false;
    request_add_own_headers(arena, &request);
    HEADERS_EACH (field, extra)
        headers_set(arena, &request.headers, field->name, field->value);
    struct rules rules = rules_for(arena, query->admin->rules, request.url.text);
    struct get_keys keys = get_keys_of(arena, &request, &rules, query->page->client);
    *feed = subscription_for(arena, &keys, query->page->remote);
    feed->title = json_get_text(given, "title");
    feed->pinned = true;
    return feed->repeatable ||
           FAIL(err, "Digest, NTLM and Negotiate credentials cannot be used without their client");
}

static bool pin(struct query *query, const struct subscription *feed, bool *is_new,
                struct error *err)
{
    *is_new = feeds_subscribe(feeds_of(query), feed);
    query->failure = 409;
    return feeds_standing(feeds_of(query), &feed->key).known ||
           FAIL(err, "the limit of %d feeds has been reached", FEEDS_LIMIT);
}

static bool save(struct query *query, struct error *err)
{
    query->failure = 507;
    return feeds_save(feeds_of(query), err);
}

json_t *route_feed_add(struct query *query, struct error *err)
{
    struct headers headers = {0};
    struct subscription feed;
    bool is_new;
    if (!query_headers(query, &headers, err) ||
        !read_feed(query, query->body, &headers, &feed, err) || !pin(query, &feed, &is_new, err))
        return NULL;
    if (!is_new)
        feeds_urge(feeds_of(query), &feed.key);
    feeds_await(feeds_of(query), &feed.key);
    feeds_get(feeds_of(query), query->arena, &feed.key, &feed);
    return save(query, err) ? describe_feed(query, &feed) : NULL;
}

json_t *route_feed_import(struct query *query, struct error *err)
{
    const json_t *given = json_object_get(query->body, "feeds");
    json_t *skipped = json_adopt(query->arena, json_array());
    json_int_t added = 0, known = 0;
    for (size_t i = 0; i < json_array_size(given); i++) {
        const json_t *outline = json_array_get(given, i);
        struct subscription feed;
        bool is_new;
        if (read_feed(query, outline, &(struct headers){0}, &feed, err) &&
            pin(query, &feed, &is_new, err))
            ++*(is_new ? &added : &known);
        else
            json_array_append_new(
                skipped, json_pack("{so so}", "url",
                                   json_text(mask_url(query->arena, json_get_text(outline, "url"))),
                                   "reason", json_text(mask_note(query->arena, err->text))));
    }
    return save(query, err)
               ? json_pack("{sI sI sO}", "added", added, "known", known, "skipped", skipped)
               : NULL;
}

/* Choosing */

/* Those with the URL or ID in the body's "feed"; or all, if that is absent. */
static bool choose(struct query *query, struct subscription **feeds, size_t *count,
                   struct error *err)
{
    const char *name = json_get_text(query->body, "feed");
    size_t total = feeds_list(feeds_of(query), query->arena, feeds);
    bool all = !json_object_get(query->body, "feed");
    struct url url;
    const char *text = feed_address(query->arena, name, &url, NULL) ? url.text : "";
    *count = 0;
    for (const struct subscription *feed = *feeds; feed < *feeds + total; feed++)
        if (all || text_equal(feed->request.url.text, text) ||
            text_equal(feed->request.url.text, name) || text_equal(id_of(query->arena, feed), name))
            (*feeds)[(*count)++] = *feed;
    query->failure = 404;
    return all || *count ||
           FAIL(err, "no feed has the URL or ID '%s'", mask_url(query->arena, name));
}

json_t *route_feed_remove(struct query *query, struct error *err)
{
    struct subscription *feeds, successor;
    size_t count;
    query->failure = 400;
    if (!(*json_get_text(query->body, "feed") || FAIL(err, "name the feed by its URL or ID")) ||
        !choose(query, &feeds, &count, err))
        return NULL;
    for (size_t i = 0; i < count; i++) {
        feeds_remove(feeds_of(query), &feeds[i].key);
        if (feeds_get(feeds_of(query), query->arena, &feeds[i].successor, &successor) &&
            subscription_is_derived(&successor))
            feeds_remove(feeds_of(query), &successor.key);
    }
    return save(query, err) ? json_pack("{sI}", "removed", (json_int_t)count) : NULL;
}

json_t *route_feed_refresh(struct query *query, struct error *err)
{
    struct subscription *feeds;
    size_t count;
    return choose(query, &feeds, &count, err) ? describe_polled(query, feeds, count) : NULL;
}
