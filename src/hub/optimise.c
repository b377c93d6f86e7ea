/* Greedy: at each depth, the selection that most queries have left becomes their next node. */
#include "hub/optimise.h"

#include "base/arena.h"

#include <stdlib.h>
#include <string.h>

/* A query, and the path that it is to take. */
struct route {
    struct node *leaf;
    struct predicate *path;
    size_t count;
    size_t settled; /* the length of the part that is final */
    bool moved;
};

struct routes {
    struct route **items;
    size_t count;
};

/* A selection that a route could take next. */
struct option {
    struct predicate selection;
    struct route *route;
};

/* The options of one selection. */
struct bloc {
    struct option *options;
    size_t count;
};

static void add_route(struct arena *arena, struct routes *routes, struct route *route)
{
    routes->items = arena_extend(arena, routes->items, routes->count, sizeof(struct route *));
    routes->items[routes->count++] = route;
}

/* Gathering */

/* Counts `skip` down. */
static struct node *find_shape(struct node *node, size_t *skip)
{
    struct node *found = NULL;
    if ((*skip)-- == 0)
        return node;
    for (uint32_t i = 0; !found && i < node->branch_count; i++) {
        const struct branch *branch = &node->branches[i];
        for (uint32_t j = 0; !found && branch->form.kind < PREDICATE_SELECTION && j < branch->count;
             j++)
            found = find_shape(branch->edges[j].node, skip);
    }
    return found;
}

static void gather(struct arena *arena, struct node *node, struct routes *routes)
{
    if (!list_empty(&node->holders)) {
        struct predicate path[MOST_PREDICATES];
        struct route *route = ARENA_NEW(arena, struct route);
        route->leaf = node;
        route->count = node_path(node, path);
        route->path = arena_alloc(arena, route->count * sizeof *path);
        memcpy(route->path, path, route->count * sizeof *path);
        add_route(arena, routes, route);
    }
    for (uint32_t i = 0; i < node->branch_count; i++) {
        const struct branch *branch = &node->branches[i];
        for (uint32_t j = 0; branch->form.kind >= PREDICATE_SELECTION && j < branch->count; j++)
            gather(arena, branch->edges[j].node, routes);
    }
}

/* Arranging */

static int by_selection(const void *a, const void *b)
{
    return predicate_compare(&((const struct option *)a)->selection,
                             &((const struct option *)b)->selection);
}

static int largest_first(const void *a, const void *b)
{
    const struct bloc *first = a, *second = b;
    if (first->count != second->count)
        return first->count > second->count ? -1 : 1;
    return by_selection(first->options, second->options);
}

/* Equalities stay ahead of the rest: a row follows one edge of theirs, but many of a range's. */
static bool may_come_next(const struct route *route, size_t depth, size_t at)
{
    return at < route->count && route->path[at].kind == PREDICATE_SELECTION &&
           (route->path[at].comparison == IS_EQUAL) == (route->path[depth].comparison == IS_EQUAL);
}

static size_t form_blocs(struct arena *arena, struct routes routes, size_t depth, struct bloc **out)
{
    size_t room = 0, count = 0, bloc_count = 0;
    for (size_t i = 0; i < routes.count; i++)
        room += routes.items[i]->count - depth;
    struct option *options = arena_alloc(arena, room * sizeof *options);
    for (size_t i = 0; i < routes.count; i++)
        for (size_t at = depth; may_come_next(routes.items[i], depth, at); at++)
            options[count++] = (struct option){routes.items[i]->path[at], routes.items[i]};
    qsort(options, count, sizeof *options, by_selection);

    struct bloc *blocs = *out = arena_alloc(arena, count * sizeof *blocs);
    for (size_t i = 0; i < count; i++) {
        if (i == 0 || by_selection(&options[i - 1], &options[i]) != 0)
            blocs[bloc_count++].options = &options[i];
        blocs[bloc_count - 1].count++;
    }
    qsort(blocs, bloc_count, sizeof *blocs, largest_first);
    return bloc_count;
}

static void take_next(struct route *route, size_t depth, const struct predicate *selection)
{
    size_t at = depth;
    while (predicate_compare(&route->path[at], selection) != 0)
        at++;
    struct predicate own = route->path[at];
    memmove(&route->path[depth + 1], &route->path[depth], (at - depth) * sizeof own);
    route->path[depth] = own;
    route->moved |= at != depth;
    route->settled = depth + 1;
}

/* The routes agree up to `depth`. */
static void arrange(struct routes routes, size_t depth)
{
    struct arena arena = {0};
    struct bloc *blocs;
    size_t bloc_count = form_blocs(&arena, routes, depth, &blocs);
    for (size_t i = 0; i < bloc_count && blocs[i].count > 1; i++) {
        struct routes unplaced = {0};
        for (size_t j = 0; j < blocs[i].count; j++)
            if (blocs[i].options[j].route->settled <= depth)
                add_route(&arena, &unplaced, blocs[i].options[j].route);
        if (unplaced.count < 2)
            continue;
        for (size_t j = 0; j < unplaced.count; j++)
            take_next(unplaced.items[j], depth, &blocs[i].options->selection);
        arrange(unplaced, depth + 1);
    }
    arena_free(&arena);
}

/* Moving */

/* The path's texts are in the old nodes, so those go last. */
static void move(struct trie *trie, const struct route *route)
{
    LIST_EACH (link, &route->leaf->holders) {
        list_remove(link);
        trie_insert(trie, route->path, route->count, CONTAINER(link, struct holder, link));
    }
    trie_remove(trie, &(struct holder){.leaf = route->leaf});
}

bool trie_optimise(struct trie *trie, size_t shape)
{
    struct node *top = find_shape(trie->root, &shape);
    if (!top)
        return false;
    struct arena arena = {0};
    struct routes routes = {0};
    struct predicate path[MOST_PREDICATES];
    gather(&arena, top, &routes);
    arrange(routes, node_path(top, path));
    for (size_t i = 0; i < routes.count; i++)
        if (routes.items[i]->moved)
            move(trie, routes.items[i]);
    arena_free(&arena);
    return true;
}
