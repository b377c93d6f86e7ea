/* A node's path implies those above it, so what some queries all share is a rooted subtree, and
 * mining subtrees is mining sets of paths. Only closed sets can be a query's largest: those to
 * which no path can be added without losing a query. They are enumerated depth first, each once. */
#include "evict/subtrees.h"

#include <stdlib.h>

#define MOST_PATHS 256
#define MOST_STEPS 2048

/* A set of queries, by their positions. */
struct holders {
    uint64_t bits[SUBTREES_MOST_QUERIES / 64];
};

struct path {
    uint64_t hash;
    struct holders holders;
};

/* A closed set of paths, known by the queries that contain it. */
struct candidate {
    struct holders holders;
    size_t size;
};

struct search {
    const struct tree *queries;
    size_t query_count, least_support;
    struct path *paths; /* the most frequent first */
    size_t path_count, frequent_count;
    size_t steps;
    struct candidate best[SUBTREES_MOST_QUERIES]; /* for each query */
};

static size_t count_of(struct holders set)
{
    size_t count = 0;
    for (size_t i = 0; i < COUNT(set.bits); i++)
        count += (size_t)__builtin_popcountll(set.bits[i]);
    return count;
}

static struct holders both(struct holders a, struct holders b)
{
    for (size_t i = 0; i < COUNT(a.bits); i++)
        a.bits[i] &= b.bits[i];
    return a;
}

static bool within(struct holders part, struct holders whole)
{
    uint64_t outside = 0;
    for (size_t i = 0; i < COUNT(part.bits); i++)
        outside |= part.bits[i] & ~whole.bits[i];
    return !outside;
}

static struct holders only(size_t query)
{
    struct holders set = {{0}};
    set.bits[query / 64] = (uint64_t)1 << (query % 64);
    return set;
}

/* Paths */

static int compare_hashes(const void *a, const void *b)
{
    const struct path *first = a, *second = b;
    return (first->hash > second->hash) - (first->hash < second->hash);
}

static int compare_supports(const void *a, const void *b)
{
    const struct path *first = a, *second = b;
    int order = (int)count_of(second->holders) - (int)count_of(first->holders);
    return order ? order : compare_hashes(a, b);
}

static void gather_paths(struct search *search)
{
    struct path *paths = search->paths;
    size_t all = 0, distinct = 0;
    for (size_t query = 0; query < search->query_count; query++)
        for (size_t i = 0; i < search->queries[query].count; i++)
            paths[all++] = (struct path){search->queries[query].nodes[i].path, only(query)};
    qsort(paths, all, sizeof *paths, compare_hashes);
    for (size_t i = 0; i < all; i++) {
        if (!distinct || paths[distinct - 1].hash != paths[i].hash)
            paths[distinct++] = paths[i];
        for (size_t word = 0; word < COUNT(paths->holders.bits); word++)
            paths[distinct - 1].holders.bits[word] |= paths[i].holders.bits[word];
    }
    qsort(paths, distinct, sizeof *paths, compare_supports);
    search->path_count = distinct;
    while (search->frequent_count < distinct && search->frequent_count < MOST_PATHS &&
           count_of(paths[search->frequent_count].holders) >= search->least_support)
        search->frequent_count++;
}

/* Subtrees */

static bool is_shared(const struct search *search, uint64_t hash, struct holders holders)
{
    for (size_t query = 0; query < search->query_count; query++)
        if (within(only(query), holders) && !tree_has(&search->queries[query], hash))
            return false;
    return true;
}

/* All but the tree itself, of which it gives only the size. */
static void measure(const struct search *search, const struct candidate *candidate,
                    struct subtree *subtree)
{
    subtree->tree.count = candidate->size;
    subtree->support = count_of(candidate->holders);
    subtree->edges = subtree->rare_edges = 0;
    for (size_t i = 0; i < search->path_count; i++) {
        size_t support = count_of(both(search->paths[i].holders, candidate->holders));
        subtree->edges += support > 0;
        subtree->rare_edges += support > 0 && support < search->least_support;
    }
    subtree->edges--; /* none leads to the root */
}

/* Whether a query that contains both belongs to the first. */
static bool prevails(const struct subtree *a, const struct subtree *b)
{
    if (a->tree.count != b->tree.count)
        return a->tree.count > b->tree.count;
    if (a->support != b->support)
        return a->support > b->support;
    return a->rare_edges * b->edges < b->rare_edges * a->edges;
}

static bool is_better(struct search *search, const struct candidate *a, const struct candidate *b)
{
    if (a->size != b->size)
        return a->size > b->size;
    if (count_of(a->holders) != count_of(b->holders))
        return count_of(a->holders) > count_of(b->holders);
    struct subtree first, second;
    measure(search, a, &first);
    measure(search, b, &second);
    search->steps += 2 * search->path_count / MOST_PATHS;
    return prevails(&first, &second);
}

static void offer(struct search *search, struct holders holders)
{
    struct candidate candidate = {holders, 0};
    for (size_t i = 0; i < search->frequent_count; i++)
        candidate.size += within(holders, search->paths[i].holders);
    for (size_t query = 0; candidate.size && query < search->query_count; query++)
        if (within(only(query), holders) && is_better(search, &candidate, &search->best[query]))
            search->best[query] = candidate;
}

/* Whether narrowing brings in a path before `added`, in which case the set is reached from there.
 */
static bool is_reached_earlier(const struct search *search, struct holders holders,
                               struct holders narrowed, size_t added)
{
    for (size_t i = 0; i < added; i++)
        if (within(narrowed, search->paths[i].holders) &&
            !within(holders, search->paths[i].holders))
            return true;
    return false;
}

/* The rarest paths go first: they lead to the largest subtrees, should the steps run out. */
static void explore(struct search *search, struct holders holders, size_t from)
{
    offer(search, holders);
    for (size_t i = search->frequent_count; i-- > from && search->steps < MOST_STEPS;) {
        struct holders narrowed = both(holders, search->paths[i].holders);
        if (within(holders, narrowed) || count_of(narrowed) < search->least_support ||
            is_reached_earlier(search, holders, narrowed, i))
            continue;
        search->steps++;
        explore(search, narrowed, i + 1);
    }
}

static void build(const struct search *search, size_t query, struct subtree *subtree)
{
    const struct tree *example = &search->queries[query];
    measure(search, &search->best[query], subtree);
    subtree->tree.count = subtree->id = 0;
    for (size_t i = 0; i < example->count; i++) {
        if (!is_shared(search, example->nodes[i].path, search->best[query].holders))
            continue;
        subtree->tree.nodes[subtree->tree.count++] = example->nodes[i];
        subtree->id += example->nodes[i].path;
    }
}

static bool is_first_to_choose(const struct search *search, size_t query)
{
    const struct candidate *best = search->best;
    for (size_t earlier = 0; earlier < query; earlier++)
        if (within(best[earlier].holders, best[query].holders) &&
            within(best[query].holders, best[earlier].holders))
            return false;
    return best[query].size > 0;
}

void subtrees_mine(struct subtrees *found, const struct tree *queries, size_t count,
                   size_t least_support)
{
    struct search search = {
        .queries = queries,
        .query_count = count,
        .least_support = least_support,
        .paths = xresize(NULL, count * TREE_NODES + 1, sizeof(struct path)),
    };
    struct holders all = {{0}};
    for (size_t query = 0; query < count; query++)
        all.bits[query / 64] |= only(query).bits[query / 64];
    gather_paths(&search);
    explore(&search, all, 0);
    found->count = 0;
    for (size_t query = 0; query < count && found->count < SUBTREES_MOST; query++)
        if (is_first_to_choose(&search, query))
            build(&search, query, &found->items[found->count++]);
    free(search.paths);
}

static bool contains(const struct tree *query, const struct tree *part)
{
    for (size_t i = 0; i < part->count; i++)
        if (!tree_has(query, part->nodes[i].path))
            return false;
    return true;
}

const struct subtree *subtrees_choose(const struct subtrees *subtrees, const struct tree *query)
{
    const struct subtree *best = NULL;
    for (size_t i = 0; i < subtrees->count; i++) {
        const struct subtree *subtree = &subtrees->items[i];
        if ((!best || prevails(subtree, best)) && contains(query, &subtree->tree))
            best = subtree;
    }
    return best;
}
