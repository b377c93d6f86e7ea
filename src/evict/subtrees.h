/* Finds the frequent rooted subtrees of a few queries. No shared state. */
#ifndef EVICT_SUBTREES_H
#define EVICT_SUBTREES_H

#include "evict/tree.h"

#define SUBTREES_MOST_QUERIES 128
#define SUBTREES_MOST 32

struct subtree {
    struct tree tree;
    uint64_t id;      /* the same whenever it is found */
    uint64_t support; /* how many of the queries contain it */
    /* If those are merged into one tree, how many edges that has, and how many are infrequent. */
    uint64_t edges, rare_edges;
};

struct subtrees {
    size_t count;
    struct subtree items[SUBTREES_MOST];
};

/* Gives the subtrees that at least `least_support` queries contain, and that subtrees_choose()
 * picks for one of them. The work is bounded, so of very varied queries it may miss some. */
void subtrees_mine(struct subtrees *found, const struct tree *queries, size_t count,
                   size_t least_support);

/* The cluster of a query. Of those that it contains, that is the largest, then the one with most
 * support, then the one whose queries are most alike. NULL if it contains none. */
const struct subtree *subtrees_choose(const struct subtrees *subtrees, const struct tree *query);

#endif
