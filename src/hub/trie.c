#include "hub/trie.h"

#include "base/hash.h"

#include <stdlib.h>
#include <string.h>

/* Finding children */

/* Texts that are only tested for equality may be in any order, and that of hashes is quickest. */
static int64_t rank_of(const struct branch *branch, struct value operand)
{
    if (operand.type == VALUE_INTEGER)
        return operand.number;
    return branch->form.comparison == IS_EQUAL ? (int64_t)hash64(0, str_of(operand.text)) : 0;
}

/* Finds where the operand is, or else where it belongs. */
static bool search(const struct branch *branch, struct value operand, uint32_t *at)
{
    int64_t rank = rank_of(branch, operand);
    uint32_t low = 0, high = branch->count;
    while (low < high) {
        *at = low + (high - low) / 2;
        const struct edge *edge = &branch->edges[*at];
        int order = rank == edge->rank  ? value_compare(operand, edge->node->predicate.operand)
                    : rank < edge->rank ? -1
                                        : 1;
        if (order == 0)
            return true;
        if (order < 0)
            high = *at;
        else
            low = *at + 1;
    }
    *at = low;
    return false;
}

struct node *branch_find(const struct branch *branch, struct value operand)
{
    uint32_t at;
    return search(branch, operand, &at) ? branch->edges[at].node : NULL;
}

/* Where its branch is or belongs. The schema allows few forms, however many children there are. */
static uint32_t place_of_form(const struct node *node, const struct predicate *predicate)
{
    uint32_t at = 0;
    while (at < node->branch_count &&
           predicate_compare_form(&node->branches[at].form, predicate) < 0)
        at++;
    return at;
}

/* Adds one if there is none. */
static struct branch *branch_for(struct node *node, const struct predicate *predicate)
{
    uint32_t at = place_of_form(node, predicate);
    if (at < node->branch_count && !predicate_compare_form(&node->branches[at].form, predicate))
        return &node->branches[at];
    node->branches = xresize(node->branches, node->branch_count + 1, sizeof *node->branches);
    struct branch *branch = &node->branches[at];
    memmove(branch + 1, branch, (node->branch_count++ - at) * sizeof *branch);
    *branch = (struct branch){.form = *predicate};
    branch->form.operand = (struct value){0};
    return branch;
}

/* Inserting */

static struct node *node_new(struct node *parent, const struct predicate *predicate)
{
    bool has_text = predicate->operand.type == VALUE_TEXT;
    size_t text_size = has_text ? strlen(predicate->operand.text) + 1 : 0;
    struct node *node = xalloc(sizeof *node + text_size);
    node->predicate = *predicate;
    node->parent = parent;
    list_init(&node->holders);
    if (has_text)
        node->predicate.operand.text = memcpy(node->text, predicate->operand.text, text_size);
    return node;
}

static struct node *child_for(struct trie *trie, struct node *node,
                              const struct predicate *predicate)
{
    struct branch *branch = branch_for(node, predicate);
    uint32_t at;
    if (search(branch, predicate->operand, &at))
        return branch->edges[at].node;
    if (branch->count == branch->capacity) {
        branch->capacity = branch->capacity * 2 + 1;
        branch->edges = xresize(branch->edges, branch->capacity, sizeof *branch->edges);
    }
    struct edge *edge = &branch->edges[at];
    memmove(edge + 1, edge, (branch->count++ - at) * sizeof *edge);
    *edge = (struct edge){rank_of(branch, predicate->operand), node_new(node, predicate)};
    trie->node_count++;
    return edge->node;
}

void trie_insert(struct trie *trie, const struct predicate *path, size_t count,
                 struct holder *holder)
{
    struct node *node = trie->root;
    for (size_t i = 0; i < count; i++)
        node = child_for(trie, node, &path[i]);
    holder->leaf = node;
    list_append(&node->holders, &holder->link);

    uint32_t reads = node->predicate.kind == PREDICATE_PROJECTION ? 0 : ALL_ATTRIBUTES;
    for (; node; node = node->parent) {
        node->reads_below |= reads;
        reads |= predicate_attributes(&node->predicate);
    }
}

/* Removing */

static void detach(const struct node *node)
{
    struct node *parent = node->parent;
    struct branch *branch = &parent->branches[place_of_form(parent, &node->predicate)];
    uint32_t at;
    search(branch, node->predicate.operand, &at);
    memmove(&branch->edges[at], &branch->edges[at + 1],
            (--branch->count - at) * sizeof *branch->edges);
    if (branch->count > 0)
        return;
    free(branch->edges);
    struct branch *last = &parent->branches[--parent->branch_count];
    memmove(branch, branch + 1, (size_t)(last - branch) * sizeof *branch);
}

void trie_remove(struct trie *trie, struct holder *holder)
{
    struct node *node = holder->leaf;
    list_remove(&holder->link);
    holder->leaf = NULL;
    while (node && node->parent && !node->branch_count && list_empty(&node->holders)) {
        struct node *parent = node->parent;
        detach(node);
        free(node->branches);
        free(node);
        trie->node_count--;
        node = parent;
    }
}

/* The whole */

size_t node_path(const struct node *node, struct predicate path[MOST_PREDICATES])
{
    if (!node->parent)
        return 0;
    size_t count = node_path(node->parent, path);
    path[count] = node->predicate;
    return count + 1;
}

void trie_init(struct trie *trie)
{
    *trie = (struct trie){.root = node_new(NULL, &(struct predicate){0})};
}

void trie_free(struct trie *trie)
{
    free(trie->root->branches);
    free(trie->root);
}
