#include "cache/lru.h"

#include <stdlib.h>

void lru_init(struct lru *lru)
{
    *lru = (struct lru){0};
    list_init(&lru->by_use[false]);
    list_init(&lru->by_use[true]);
    list_init(&lru->by_age);
    list_init(&lru->unsaved);
}

void lru_clear(struct lru *lru)
{
    map_clear(&lru->residents, free);
    lru_init(lru);
}

struct resident *lru_find(const struct lru *lru, const struct digest *key)
{
    return map_get(&lru->residents, MAP_KEY(*key));
}

static struct resident *insert(struct lru *lru, const struct digest *key, struct usage usage)
{
    struct resident *resident = xalloc(sizeof *resident);
    resident->key = *key;
    resident->usage = usage;
    map_put(&lru->residents, MAP_KEY(*key), resident);
    lru->bytes += usage.size;
    if (usage.used > lru->last_use)
        lru->last_use = usage.used;
    return resident;
}

void lru_restore(struct lru *lru, const struct digest *key, struct usage usage)
{
    insert(lru, key, usage);
}

static int compare_use(const void *a, const void *b)
{
    const struct resident *first = *(void *const *)a, *second = *(void *const *)b;
    return (first->usage.used > second->usage.used) - (first->usage.used < second->usage.used);
}

static int compare_age(const void *a, const void *b)
{
    const struct resident *first = *(void *const *)a, *second = *(void *const *)b;
    return (first->usage.stored > second->usage.stored) -
           (first->usage.stored < second->usage.stored);
}

void lru_sort(struct lru *lru)
{
    size_t count = 0;
    struct resident **all = xresize(NULL, lru->residents.count, sizeof(struct resident *));
    MAP_EACH (node, &lru->residents)
        all[count++] = node->value;
    qsort(all, count, sizeof(struct resident *), compare_use);
    for (size_t i = 0; i < count; i++)
        list_append(&lru->by_use[all[i]->usage.evict_last], &all[i]->by_use);
    qsort(all, count, sizeof(struct resident *), compare_age);
    for (size_t i = 0; i < count; i++)
        list_append(&lru->by_age, &all[i]->by_age);
    free(all);
}

struct resident *lru_add(struct lru *lru, const struct digest *key, struct usage usage)
{
    lru_remove(lru, key);
    usage.used = lru->last_use + 1;
    struct resident *resident = insert(lru, key, usage);
    list_append(&lru->by_use[usage.evict_last], &resident->by_use);
    list_append(&lru->by_age, &resident->by_age);
    return resident;
}

void lru_touch(struct lru *lru, struct resident *resident)
{
    resident->usage.used = ++lru->last_use;
    list_remove(&resident->by_use);
    list_append(&lru->by_use[resident->usage.evict_last], &resident->by_use);
    if (!list_linked(&resident->unsaved))
        list_append(&lru->unsaved, &resident->unsaved);
}

bool lru_remove(struct lru *lru, const struct digest *key)
{
    struct resident *resident = map_remove(&lru->residents, MAP_KEY(*key));
    if (!resident)
        return false;
    list_remove(&resident->by_use);
    list_remove(&resident->by_age);
    list_remove(&resident->unsaved);
    lru->bytes -= resident->usage.size;
    free(resident);
    return true;
}

struct resident *lru_victim(const struct lru *lru)
{
    const struct list *list = &lru->by_use[list_empty(&lru->by_use[false])];
    return list_empty(list) ? NULL : CONTAINER(list->next, struct resident, by_use);
}

struct resident *lru_oldest(const struct lru *lru)
{
    return list_empty(&lru->by_age) ? NULL : CONTAINER(lru->by_age.next, struct resident, by_age);
}
