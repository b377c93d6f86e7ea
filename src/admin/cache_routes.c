#include "admin/routes.h"

#include "base/json.h"
#include "base/pattern.h"

static json_t *describe_entry(const struct cache_entry *entry)
{
    json_t *value = json_object();
    json_set_text(value, "key", digest_hex(&entry->key).text);
    json_set_text(value, "url", entry->url);
    json_set_text(value, "operation", entry->operation);
    json_object_set_new(value, "age", json_integer(cache_entry_age(entry) / 1000));
    json_object_set_new(value, "size", json_integer((json_int_t)entry->response.body.len));
    return value;
}

json_t *route_cache_list(struct query *query, struct error *err)
{
    (void)err;
    struct cache *cache = query->admin->services->cache;
    struct digest *keys;
    size_t count = cache_keys(cache, query->arena, &keys);
    json_t *list = json_array();
    for (size_t i = 0; i < count; i++) {
        struct arena arena = {0};
        struct cache_entry entry;
        if (cache_peek(cache, &arena, &keys[i], &entry))
            json_array_append_new(list, describe_entry(&entry));
        arena_free(&arena);
    }
    return list;
}

json_t *route_cache_show(struct query *query, struct error *err)
{
    struct cache *cache = query->admin->services->cache;
    struct digest *keys, *key = NULL;
    size_t count = cache_keys(cache, query->arena, &keys), matches = 0;
    for (size_t i = 0; i < count; i++) {
        if (str_starts_nocase(str_of(digest_hex(&keys[i]).text), query->name)) {
            key = &keys[i];
            matches++;
        }
    }
    struct cache_entry entry;
    if (matches != 1 || !cache_peek(cache, query->arena, key, &entry)) {
        query->failure = 404;
        error_set(err, "%s key in the cache starts with '%s'", matches > 1 ? "more than one" : "no",
                  query->name);
        return NULL;
    }
    json_t *value = describe_entry(&entry);
    json_object_set_new(value, "reply", describe_response(query->arena, &entry.response));
    return value;
}

static bool entry_matches(struct cache *cache, const struct digest *key,
                          const struct pattern *pattern)
{
    struct arena arena = {0};
    struct cache_entry entry;
    bool matches = cache_peek(cache, &arena, key, &entry) &&
                   (pattern_matches(pattern, str_of(entry.url)) ||
                    pattern_matches(pattern, str_of(entry.operation)));
    arena_free(&arena);
    return matches;
}

json_t *route_cache_purge(struct query *query, struct error *err)
{
    struct cache *cache = query->admin->services->cache;
    const json_t *source = json_object_get(query->body, "pattern");
    const struct pattern *pattern = NULL;
    query->failure = 400;
    if (source && !json_is_string(source)) {
        error_set(err, "the pattern must be a string");
        return NULL;
    }
    if (source && !(pattern = pattern_compile(query->arena, json_string_value(source), 0, err)))
        return NULL;

    struct digest *keys;
    size_t count = cache_keys(cache, query->arena, &keys), chosen = 0;
    for (size_t i = 0; i < count; i++)
        if (!pattern || entry_matches(cache, &keys[i], pattern))
            keys[chosen++] = keys[i];
    return json_pack("{sI}", "purged", (json_int_t)cache_remove(cache, keys, chosen));
}
