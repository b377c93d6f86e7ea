/* The query index: a trie in which each query is a path of predicates, and its holders hang on the
 * last node. See Höpfner, "Query Based Client Indexing in Client/Server Information Systems".
 *
 * The trie owns its nodes and copies predicates. One thread at a time. */
#ifndef HUB_TRIE_H
#define HUB_TRIE_H

#include "base/list.h"
#include "hub/predicate.h"

struct edge {
    int64_t rank; /* settles most comparisons without a visit to the node */
    struct node *node;
};

/* Those children of a node that differ only in their operand. Where the comparison is one of
 * order, the operands ascend. */
struct branch {
    struct predicate form; /* without an operand */
    struct edge *edges;
    uint32_t count, capacity;
};

struct node {
    struct predicate predicate;
    uint32_t reads_below; /* attributes that its queries use after this node; may have too many */
    uint32_t branch_count;
    struct branch *branches; /* in the order of their forms */
    struct list holders;
    uint64_t told; /* for relevance.c */
    struct node *parent;
    char text[]; /* of the operand */
};

/* Somebody's hold on a query. The caller owns it, and its own table of these is the leaf index. */
struct holder {
    struct list link;
    struct node *leaf; /* NULL when it is not in a trie */
};

struct trie {
    struct node *root;
    size_t node_count; /* without the root */
};

void trie_init(struct trie *trie);
/* Every holder must have been removed. */
void trie_free(struct trie *trie);

/* `path` is as in a query, though its selections may be in any order. */
void trie_insert(struct trie *trie, const struct predicate *path, size_t count,
                 struct holder *holder);
/* Frees the nodes that nobody needs any more, from the leaf up. Takes one that is not in it. */
void trie_remove(struct trie *trie, struct holder *holder);

/* Fills in the path to a node, and returns its length. It borrows the nodes' texts. */
size_t node_path(const struct node *node, struct predicate path[MOST_PREDICATES]);
/* The child with that operand, or NULL. */
struct node *branch_find(const struct branch *branch, struct value operand);

#endif
