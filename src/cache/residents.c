#include "cache/residents.h"

#include <stdlib.h>

void residents_init(struct residents *residents, enum eviction policy)
{
    struct digest salt = digest_random();
    *residents = (struct residents){0};
    order_init(&residents->order, policy, key_id(&salt));
    list_init(&residents->by_age);
    list_init(&residents->unsaved);
}

void residents_clear(struct residents *residents)
{
    order_clear(&residents->order, free);
}

static struct resident *resident_of(struct place *place)
{
    return place ? CONTAINER(place, struct resident, place) : NULL;
}

struct resident *residents_find(const struct residents *residents, const struct digest *key)
{
    return resident_of(table_find(&residents->order.places, key));
}

static void describe(struct residents *residents, struct resident *resident, struct usage usage)
{
    residents->bytes += usage.size - resident->size;
    resident->size = usage.size;
    resident->stored = usage.stored;
    resident->evict_last = usage.evict_last;
    list_remove(&resident->unsaved);
    list_remove(&resident->by_age);
    list_append(&residents->by_age, &resident->by_age);
}

void residents_restore(struct residents *residents, const struct digest *key, struct usage usage)
{
    struct resident *resident = xalloc(sizeof *resident);
    resident->place = (struct place){.key = *key, .used = usage.used, .uses = usage.uses};
    describe(residents, resident, usage);
}

static int compare_use(const void *a, const void *b)
{
    const struct resident *first = *(void *const *)a, *second = *(void *const *)b;
    return (first->place.used > second->place.used) - (first->place.used < second->place.used);
}

static int compare_age(const void *a, const void *b)
{
    const struct resident *first = *(void *const *)a, *second = *(void *const *)b;
    return (first->stored > second->stored) - (first->stored < second->stored);
}

void residents_sort(struct residents *residents)
{
    size_t count = 0;
    LIST_EACH (link, &residents->by_age)
        count++;
    struct resident **all = xresize(NULL, count + 1, sizeof(struct resident *));
    count = 0;
    LIST_EACH (link, &residents->by_age)
        all[count++] = CONTAINER(link, struct resident, by_age);
    qsort(all, count, sizeof(struct resident *), compare_use);
    for (size_t i = 0; i < count; i++)
        order_restore(&residents->order, &all[i]->place, all[i]->evict_last);
    qsort(all, count, sizeof(struct resident *), compare_age);
    list_init(&residents->by_age);
    for (size_t i = 0; i < count; i++)
        list_append(&residents->by_age, &all[i]->by_age);
    free(all);
}

struct resident *residents_add(struct residents *residents, const struct digest *key,
                               struct usage usage)
{
    struct resident *resident = residents_find(residents, key);
    if (resident) {
        order_renew(&residents->order, &resident->place, usage.evict_last);
    } else {
        resident = xalloc(sizeof *resident);
        resident->place.key = *key;
        order_add(&residents->order, &resident->place, usage.evict_last);
    }
    describe(residents, resident, usage);
    return resident;
}

void residents_touch(struct residents *residents, struct resident *resident)
{
    order_use(&residents->order, &resident->place);
    if (!list_linked(&resident->unsaved))
        list_append(&residents->unsaved, &resident->unsaved);
}

bool residents_remove(struct residents *residents, const struct digest *key)
{
    struct resident *resident = residents_find(residents, key);
    if (!resident)
        return false;
    order_remove(&residents->order, &resident->place);
    list_remove(&resident->by_age);
    list_remove(&resident->unsaved);
    residents->bytes -= resident->size;
    free(resident);
    return true;
}

struct resident *residents_victim(struct residents *residents, const struct digest *newcomer)
{
    struct order *order = &residents->order;
    return resident_of(order_victim(order, newcomer ? table_find(&order->places, newcomer) : NULL));
}

struct resident *residents_oldest(const struct residents *residents)
{
    const struct list *by_age = &residents->by_age;
    return list_empty(by_age) ? NULL : CONTAINER(by_age->next, struct resident, by_age);
}

size_t residents_count(const struct residents *residents)
{
    return residents->order.places.count;
}

struct usage resident_usage(const struct resident *resident)
{
    return (struct usage){
        .stored = resident->stored,
        .used = resident->place.used,
        .size = resident->size,
        .uses = resident->place.uses,
        .evict_last = resident->evict_last,
    };
}
