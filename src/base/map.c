#include "base/map.h"

#include "base/hash.h"

#include <stdlib.h>
#include <string.h>

static uint32_t hash_key(struct str key)
{
    /* An address differs from run to run, so a peer cannot prepare keys that collide. */
    static const char salt;
    return (uint32_t)hash64((uintptr_t)&salt, key);
}

static struct map_node **bucket_of(const struct map *map, uint32_t hash)
{
    return &map->buckets[hash & (map->bucket_count - 1)];
}

/* The link that points to the key's node, or the NULL that ends its bucket. */
static struct map_node **find(const struct map *map, struct str key, uint32_t hash)
{
    struct map_node **link = bucket_of(map, hash);
    while (*link &&
           !((*link)->hash == hash && str_equal(key, (struct str){(*link)->key, (*link)->key_len})))
        link = &(*link)->next;
    return link;
}

static void grow(struct map *map)
{
    struct map larger = {.bucket_count = map->bucket_count ? map->bucket_count * 2 : 16};
    larger.buckets = xalloc(larger.bucket_count * sizeof(struct map_node *));
    larger.count = map->count;
    MAP_EACH (node, map) {
        struct map_node **bucket = bucket_of(&larger, node->hash);
        node->next = *bucket;
        *bucket = node;
    }
    free(map->buckets);
    *map = larger;
}

void *map_get(const struct map *map, struct str key)
{
    struct map_node *node = map->count ? *find(map, key, hash_key(key)) : NULL;
    return node ? node->value : NULL;
}

void map_put(struct map *map, struct str key, void *value)
{
    if (map->count >= map->bucket_count)
        grow(map);
    uint32_t hash = hash_key(key);
    struct map_node **link = find(map, key, hash);
    if (!*link) {
        *link = xalloc(sizeof **link + key.len + 1);
        (*link)->hash = hash;
        (*link)->key_len = (uint32_t)key.len;
        if (key.len)
            memcpy((*link)->key, key.ptr, key.len);
        map->count++;
    }
    (*link)->value = value;
}

void *map_remove(struct map *map, struct str key)
{
    struct map_node **link = map->count ? find(map, key, hash_key(key)) : NULL;
    if (!link || !*link)
        return NULL;
    struct map_node *node = *link;
    void *value = node->value;
    *link = node->next;
    map->count--;
    free(node);
    return value;
}

struct map_node *map_after(const struct map *map, const struct map_node *node)
{
    if (node && node->next)
        return node->next;
    size_t first = node ? (node->hash & (map->bucket_count - 1)) + 1 : 0;
    for (size_t i = first; i < map->bucket_count; i++)
        if (map->buckets[i])
            return map->buckets[i];
    return NULL;
}

void map_clear(struct map *map, void (*free_value)(void *))
{
    MAP_EACH (node, map) {
        if (free_value)
            free_value(node->value);
        free(node);
    }
    free(map->buckets);
    *map = (struct map){0};
}
