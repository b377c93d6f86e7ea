/* Listing, showing and purging what the cache holds, and the rules that it has learned. */
#include "admin/routes.h"

#include "admin/describe.h"
#include "base/json.h"
#include "base/pattern.h"
#include "evict/rulebook.h"
#include "soap/mask.h"

#include <stdlib.h>
#include <string.h>

static json_t *describe_entry(struct arena *arena, const struct cache_entry *entry)
{
    json_t *value = json_object();
    json_set_text(value, "key", digest_hex(&entry->key).text);
    json_set_text(value, "url", mask_url(arena, entry->url));
    json_set_text(value, "operation", entry->operation);
    json_object_set_new(value, "age", json_integer(cache_entry_age(entry) / 1000));
    json_object_set_new(value, "size", json_integer((json_int_t)entry->response.body.len));
    return value;
}

/* A NULL filter takes all. */
static bool passes_filter(const struct cache_entry *entry, const char *filter)
{
    return !filter || strcasestr(entry->url, filter) || strcasestr(entry->operation, filter);
}

/* Returns how many keys there are, and leaves in the window what is yet to be skipped. */
static size_t keys_for(struct query *query, struct window *window, struct digest **keys)
{
    struct cache *cache = query->admin->services->cache;
    if (window->limit == SIZE_MAX && !window->offset && !window->filter)
        return cache_keys(cache, query->arena, keys);
    if (window->filter)
        return cache_newest_keys(cache, query->arena, SIZE_MAX, keys);
    size_t end = window->offset + window->limit;
    size_t count =
        cache_newest_keys(cache, query->arena, end < window->limit ? SIZE_MAX : end, keys);
    size_t skipped = window->offset < count ? window->offset : count;
    window->offset = 0;
    *keys += skipped;
    return count - skipped;
}

json_t *route_cache_list(struct query *query, struct error *err)
{
    struct window window;
    struct digest *keys;
    if (!query_window(query, &window, err))
        return NULL;
    size_t count = keys_for(query, &window, &keys), seen = 0;
    json_t *list = json_array();
    for (size_t i = 0; i < count && json_array_size(list) < window.limit; i++) {
        struct arena arena = {0};
        struct cache_entry entry;
        if (cache_peek(query->admin->services->cache, &arena, &keys[i], &entry) &&
            passes_filter(&entry, window.filter) && seen++ >= window.offset)
            json_array_append_new(list, describe_entry(&arena, &entry));
        arena_free(&arena);
    }
    return list;
}

static bool read_whole_key(const char *hex, struct digest *key)
{
    if (strspn(hex, "0123456789abcdefABCDEF") != 2 * sizeof key->bytes || hex[2 * DIGEST_SIZE])
        return false;
    for (size_t i = 0; i < DIGEST_SIZE; i++)
        key->bytes[i] = (uint8_t)strtoul((char[]){hex[2 * i], hex[2 * i + 1], '\0'}, NULL, 16);
    return true;
}

/* Returns how many keys start with the name, and gives the last. */
static size_t complete_key(struct query *query, struct digest *key)
{
    struct digest *keys;
    size_t count = cache_keys(query->admin->services->cache, query->arena, &keys), matches = 0;
    for (size_t i = 0; i < count; i++) {
        if (str_starts_nocase(str_of(digest_hex(&keys[i]).text), query->name)) {
            *key = keys[i];
            matches++;
        }
    }
    return matches;
}

static bool find_entry(struct query *query, struct cache_entry *entry, struct error *err)
{
    struct digest key;
    size_t matches = read_whole_key(query->name, &key) ? 1 : complete_key(query, &key);
    if (matches == 1 && cache_peek(query->admin->services->cache, query->arena, &key, entry))
        return true;
    query->failure = 404;
    return FAIL(err, "%s key in the cache starts with '%s'", matches > 1 ? "more than one" : "no",
                query->name);
}

json_t *route_cache_show(struct query *query, struct error *err)
{
    struct cache_entry entry;
    if (!find_entry(query, &entry, err))
        return NULL;
    json_t *value = describe_entry(query->arena, &entry);
    json_object_set_new(value, "reply", describe_response(query->arena, &entry.response));
    return value;
}

static json_t *purge(struct cache *cache, const struct digest *keys, size_t count)
{
    return json_pack("{sI}", "purged", (json_int_t)cache_remove(cache, keys, count));
}

json_t *route_cache_remove(struct query *query, struct error *err)
{
    struct cache_entry entry;
    return find_entry(query, &entry, err) ? purge(query->admin->services->cache, &entry.key, 1)
                                          : NULL;
}

/* `pattern` and `filter` may be NULL. */
static bool entry_matches(struct cache *cache, const struct digest *key,
                          const struct pattern *pattern, const char *filter)
{
    struct arena arena = {0};
    struct cache_entry entry;
    bool matches = cache_peek(cache, &arena, key, &entry) && passes_filter(&entry, filter) &&
                   (!pattern || pattern_matches(pattern, str_of(entry.url)) ||
                    pattern_matches(pattern, str_of(entry.operation)));
    arena_free(&arena);
    return matches;
}

json_t *route_cache_purge(struct query *query, struct error *err)
{
    struct cache *cache = query->admin->services->cache;
    const char *source = json_string_value(json_object_get(query->body, "pattern"));
    const char *filter = json_string_value(json_object_get(query->body, "filter"));
    const struct pattern *pattern = NULL;
    query->failure = 400;
    if (source && !(pattern = pattern_compile(query->arena, source, 0, err)))
        return NULL;

    struct digest *keys;
    size_t count = cache_keys(cache, query->arena, &keys), chosen = 0;
    for (size_t i = 0; i < count; i++)
        if ((!pattern && !filter) || entry_matches(cache, &keys[i], pattern, filter))
            keys[chosen++] = keys[i];
    return purge(cache, keys, chosen);
}

json_t *route_cache_rules(struct query *query, struct error *err)
{
    (void)err;
    struct rulebook *rulebook = cache_rulebook(query->admin->services->cache);
    return rulebook ? rulebook_report(rulebook) : json_array();
}
