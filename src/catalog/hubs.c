#include "catalog/hubs.h"

#include <stdlib.h>

struct hubs *hubs_new(void)
{
    struct hubs *hubs = xalloc(sizeof *hubs);
    pthread_mutex_init(&hubs->lock, NULL);
    return hubs;
}

void hubs_free(struct hubs *hubs)
{
    if (!hubs)
        return;
    MAP_EACH (node, &hubs->lists)
        watchlist_free(node->value);
    map_clear(&hubs->lists, NULL);
    pthread_mutex_destroy(&hubs->lock);
    free(hubs);
}

void hubs_lock(struct hubs *hubs)
{
    pthread_mutex_lock(&hubs->lock);
}

void hubs_unlock(struct hubs *hubs)
{
    pthread_mutex_unlock(&hubs->lock);
}

struct watchlist *hubs_find(const struct hubs *hubs, const struct digest *key)
{
    MAP_EACH (node, &hubs->lists)
        if (watchlist_has(node->value, key))
            return node->value;
    return NULL;
}

struct watchlist *hubs_list_for(struct hubs *hubs, const struct request *events,
                                const struct digest *identity, bool remote)
{
    struct hasher hasher = {0};
    hasher_add_text(&hasher, remote ? 'r' : 'l', events->url.text);
    hasher_add_digest(&hasher, 'i', identity);
    struct digest name = hasher_finish(&hasher);
    if (!map_get(&hubs->lists, MAP_KEY(name)) && hubs->lists.count < HUBS_LIMIT)
        map_put(&hubs->lists, MAP_KEY(name), watchlist_new(events, remote));
    return map_get(&hubs->lists, MAP_KEY(name));
}

void hubs_remove(struct hubs *hubs, struct watchlist *list)
{
    MAP_EACH (node, &hubs->lists)
        if (node->value == list)
            map_remove(&hubs->lists, (struct str){node->key, node->key_len});
    watchlist_free(list);
}

void hubs_wake_keeper(const struct hubs *hubs)
{
    if (hubs->wake)
        hubs->wake(hubs->arg);
}
