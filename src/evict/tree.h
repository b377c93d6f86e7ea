/* An XML query as a tree of elements, attributes and values, for finding what queries share.
 *
 * It holds names and hashes, but no value, and no hash of one that looks like a secret. A tree
 * owns no memory. No shared state. */
#ifndef EVICT_TREE_H
#define EVICT_TREE_H

#include "base/xml.h"

#define TREE_NODES 64
#define TREE_NAME_SIZE 31

struct tree_node {
    uint64_t path; /* a hash of the node and all above it, so equal paths have equal parents */
    uint8_t depth;
    char name[TREE_NAME_SIZE]; /* "element" or "@attribute", cut short; empty for a value */
};

/* In document order. Of a larger query, only the start. */
struct tree {
    size_t count;
    struct tree_node nodes[TREE_NODES];
};

/* A NULL query gives no nodes. */
void tree_read(struct tree *tree, const xmlNode *query);

bool tree_has(const struct tree *tree, uint64_t path);
/* Such as "Find(@mode=* name city=*)", in which a star stands for one particular value. */
const char *tree_text(struct arena *arena, const struct tree *tree);

#endif
