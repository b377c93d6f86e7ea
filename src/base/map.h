/* A hash table from bytes to pointers. It copies keys and does not own values.
 *
 * A zeroed map is ready. Any number of threads may read it while none changes it. */
#ifndef BASE_MAP_H
#define BASE_MAP_H

#include "base/str.h"

struct map_node {
    struct map_node *next;
    void *value;
    uint32_t hash, key_len;
    char key[]; /* ends in NUL */
};

struct map {
    struct map_node **buckets;
    size_t bucket_count, count;
};

/* The bytes of an object, as a key. */
#define MAP_KEY(object) ((struct str){(const char *)&(object), sizeof(object)})

/* In no particular order. The body may remove `node`, but not otherwise change the map. */
/* NOLINTBEGIN(bugprone-macro-parentheses): the first argument is declared */
#define MAP_EACH(node, map)                                                                        \
    for (struct map_node *node = map_after(map, NULL), *node##_next;                               \
         node && (node##_next = map_after(map, node), true); node = node##_next)
/* NOLINTEND(bugprone-macro-parentheses) */

/* NULL if the key is absent. */
void *map_get(const struct map *map, struct str key);
/* Adds the key, or replaces its value. */
void map_put(struct map *map, struct str key, void *value);
/* Returns the value that the key had, or NULL. */
void *map_remove(struct map *map, struct str key);
struct map_node *map_after(const struct map *map, const struct map_node *node);

/* Calls `free_value`, unless it is NULL, on each value. Leaves the map empty and usable. */
void map_clear(struct map *map, void (*free_value)(void *));

#endif
