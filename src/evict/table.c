#include "evict/table.h"

#include <stdlib.h>
#include <string.h>

#define ODD_SPREADER 0x9e3779b97f4a7c15U

uint64_t table_hash(const struct table *table, const struct digest *key)
{
    uint64_t hash = (key_id(key) ^ table->salt) * ODD_SPREADER;
    return hash ^ (hash >> 32);
}

static size_t index_of(const struct table *table, const struct digest *key)
{
    return table_hash(table, key) & (table->bucket_count - 1);
}

struct place *table_find(const struct table *table, const struct digest *key)
{
    struct place *place = table->count ? table->buckets[index_of(table, key)] : NULL;
    while (place && memcmp(&place->key, key, sizeof *key) != 0)
        place = place->next;
    return place;
}

static void link_in(struct table *table, struct place *place)
{
    struct place **bucket = &table->buckets[index_of(table, &place->key)];
    place->next = *bucket;
    *bucket = place;
}

static void grow(struct table *table)
{
    struct table old = *table;
    table->bucket_count = old.bucket_count ? old.bucket_count * 2 : 16;
    table->buckets = xalloc(table->bucket_count * sizeof(struct place *));
    for (struct place *place = table_after(&old, NULL), *next; place; place = next) {
        next = table_after(&old, place);
        link_in(table, place);
    }
    free(old.buckets);
}

void table_add(struct table *table, struct place *place)
{
    if (table->count >= table->bucket_count)
        grow(table);
    link_in(table, place);
    table->count++;
}

void table_remove(struct table *table, struct place *place)
{
    struct place **link = &table->buckets[index_of(table, &place->key)];
    while (*link != place)
        link = &(*link)->next;
    *link = place->next;
    table->count--;
}

struct place *table_after(const struct table *table, const struct place *place)
{
    if (place && place->next)
        return place->next;
    for (size_t i = place ? index_of(table, &place->key) + 1 : 0; i < table->bucket_count; i++)
        if (table->buckets[i])
            return table->buckets[i];
    return NULL;
}

void table_clear(struct table *table, void (*release)(void *))
{
    for (struct place *place = table_after(table, NULL), *next; release && place; place = next) {
        next = table_after(table, place);
        release(place);
    }
    free(table->buckets);
    *table = (struct table){0};
}
