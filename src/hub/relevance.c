/* A result is made of tuples, with a row in each slot. A change can only affect the tuples that
 * have its row, so those are built, once for each set of relations and joins, by looking up the
 * row's partners. A slot that cannot be looked up stays unknown, and may satisfy anything.
 *
 * Each tuple then walks down the selections that it satisfies. Its twin is the same tuple on the
 * other side of the change. A query is affected if the twin fails one of its predicates, or differs
 * in a column that it shows. This is done from both sides, for tuples that leave and that enter. */
#include "hub/relevance.h"

#include "base/mem.h"

/* For one slot of one shape. Beyond this, telling needlessly is the cheaper mistake. */
#define MOST_TUPLES 256

#define PREFETCH_AHEAD 2
#define PREFETCH_BYTES 512
#define CACHE_LINE 64

struct walk {
    const struct relevance *relevance;
    const struct row_change *change;
    unsigned changed_columns;

    /* The shape: the path so far. */
    enum table tables[MOST_SLOTS];
    unsigned slot_count;
    const struct predicate *joins[MOST_COMPARISONS];
    unsigned join_count;
    struct node *top;

    const struct row *row, *twin;
    const struct row *tuple[MOST_SLOTS]; /* NULL where unknown */
    uint32_t touched;                    /* the attributes in which the twin differs */
};

static bool is_known(const struct walk *walk, unsigned attribute)
{
    return walk->tuple[SLOT_OF(attribute)] != NULL;
}

static struct value value_of(const struct walk *walk, unsigned attribute)
{
    return walk->tuple[SLOT_OF(attribute)]->values[COLUMN_OF(attribute)];
}

static struct value twin_value_of(const struct walk *walk, unsigned attribute)
{
    return walk->touched >> attribute & 1 ? walk->twin->values[COLUMN_OF(attribute)]
                                          : value_of(walk, attribute);
}

/* Selections and projections. `parted` says that the twin has failed a predicate, or is absent. */

static void descend(struct walk *walk, struct node *node, bool parted);

/* False if the tuple fails the node's selection. */
static bool try_selection(struct walk *walk, struct node *node, bool parted)
{
    const struct predicate *selection = &node->predicate;
    unsigned attribute = selection->attribute;
    if (!comparison_holds(selection->comparison, value_of(walk, attribute), selection->operand))
        return false;
    if (!parted && walk->touched >> attribute & 1)
        parted = !comparison_holds(selection->comparison, twin_value_of(walk, attribute),
                                   selection->operand);
    descend(walk, node, parted);
    return true;
}

static struct node *nth_child(const struct branch *branch, uint32_t n, bool downwards)
{
    return n < branch->count ? branch->edges[downwards ? branch->count - 1 - n : n].node : NULL;
}

/* A walk mostly waits for memory. What is below a node was often allocated just after it. */
static void prefetch(const struct node *node)
{
    for (uintptr_t offset = 0; node && offset < PREFETCH_BYTES; offset += CACHE_LINE)
        __builtin_prefetch((const char *)node + offset);
}

/* The children that a value satisfies lie together, so the others are not even looked at. */
static void follow_selections(struct walk *walk, const struct branch *branch, bool parted)
{
    struct value value = value_of(walk, branch->form.attribute);
    enum comparison comparison = branch->form.comparison;
    if (value.type == VALUE_NULL)
        return;
    if (comparison == IS_EQUAL) {
        struct node *child = branch_find(branch, value);
        if (child)
            try_selection(walk, child, parted);
        return;
    }
    bool downwards = comparison == IS_LESS || comparison == IS_AT_MOST;
    bool ordered = comparison != IS_UNEQUAL && comparison != CONTAINS;
    for (uint32_t i = 0; i < branch->count; i++) {
        prefetch(nth_child(branch, i + PREFETCH_AHEAD, downwards));
        if (!try_selection(walk, nth_child(branch, i, downwards), parted) && ordered)
            break;
    }
}

static void tell_holders(const struct relevance *relevance, struct node *node)
{
    if (node->told == relevance->round)
        return;
    node->told = relevance->round;
    LIST_EACH (link, &node->holders)
        relevance->tell(relevance->tell_arg, CONTAINER(link, struct holder, link));
}

static void descend(struct walk *walk, struct node *node, bool parted)
{
    bool projects = node->predicate.kind == PREDICATE_PROJECTION;
    uint32_t reads = projects ? predicate_attributes(&node->predicate) : node->reads_below;
    if (!parted && !(reads & walk->touched))
        return;
    tell_holders(walk->relevance, node);
    for (uint32_t i = 0; i < node->branch_count; i++) {
        const struct branch *branch = &node->branches[i];
        if (branch->form.kind == PREDICATE_SELECTION && is_known(walk, branch->form.attribute))
            follow_selections(walk, branch, parted);
        else if (branch->form.kind >= PREDICATE_SELECTION)
            for (uint32_t j = 0; j < branch->count; j++)
                descend(walk, branch->edges[j].node, parted);
    }
}

/* Tuples */

static void walk_tuple(struct walk *walk)
{
    bool parted = !walk->twin;
    walk->touched = 0;
    for (unsigned slot = 0; walk->twin && slot < walk->slot_count; slot++)
        if (walk->tuple[slot] == walk->row)
            walk->touched |= walk->changed_columns << ATTRIBUTE(slot, 0);
    for (unsigned i = 0; i < walk->join_count; i++) {
        const struct predicate *join = walk->joins[i];
        unsigned left = join->attribute, right = (unsigned)join->operand.number;
        if (!is_known(walk, left) || !is_known(walk, right))
            parted |= (predicate_attributes(join) & walk->touched) != 0;
        else if (!comparison_holds(join->comparison, value_of(walk, left), value_of(walk, right)))
            return;
        else
            parted |= !comparison_holds(join->comparison, twin_value_of(walk, left),
                                        twin_value_of(walk, right));
    }
    descend(walk, walk->top, parted);
}

static void complete_tuple(struct walk *walk, size_t allowance);

static void try_partner(struct walk *walk, unsigned slot, const struct row *row, size_t allowance)
{
    walk->tuple[slot] = row;
    complete_tuple(walk, allowance);
    walk->tuple[slot] = NULL;
}

/* If `from` is known and `to` is the key of an unknown slot, goes on with each row that fits. */
static bool follow_join(struct walk *walk, unsigned from, unsigned to, size_t allowance)
{
    enum table table = walk->tables[SLOT_OF(to)];
    if (!is_known(walk, from) || is_known(walk, to) || COLUMN_OF(to) != schema[table].key)
        return false;
    struct value key = value_of(walk, from);
    if (key.type == VALUE_NULL)
        return true;
    struct rows partners = walk->relevance->find(walk->relevance->find_arg, table, key.text);
    if (partners.count >= allowance)
        return false;
    allowance /= partners.count + 1;
    for (size_t i = 0; i < partners.count; i++)
        if (partners.items[i] != walk->change->before)
            try_partner(walk, SLOT_OF(to), partners.items[i], allowance);
    if (table == walk->change->table && !value_compare(key, walk->row->values[COLUMN_OF(to)]))
        try_partner(walk, SLOT_OF(to), walk->row, allowance);
    return true;
}

static void complete_tuple(struct walk *walk, size_t allowance)
{
    for (unsigned i = 0; i < walk->join_count; i++) {
        const struct predicate *join = walk->joins[i];
        unsigned left = join->attribute, right = (unsigned)join->operand.number;
        if (join->comparison == IS_EQUAL && (follow_join(walk, left, right, allowance) ||
                                             follow_join(walk, right, left, allowance)))
            return;
    }
    walk_tuple(walk);
}

/* Relations and joins */

static void walk_side(struct walk *walk, const struct row *row, const struct row *twin)
{
    walk->row = row;
    walk->twin = twin;
    for (unsigned slot = 0; row && slot < walk->slot_count; slot++)
        if (walk->tables[slot] == walk->change->table)
            try_partner(walk, slot, row, MOST_TUPLES);
}

/* Whether some query has exactly the relations and joins that lead here. */
static bool ends_shape(const struct node *node)
{
    return !list_empty(&node->holders) ||
           (node->branch_count &&
            node->branches[node->branch_count - 1].form.kind >= PREDICATE_SELECTION);
}

static void visit_shapes(struct walk *walk, struct node *node)
{
    if (ends_shape(node)) {
        walk->top = node;
        walk_side(walk, walk->change->before, walk->change->after);
        walk_side(walk, walk->change->after, walk->change->before);
    }
    unsigned slot_count = walk->slot_count, join_count = walk->join_count;
    for (uint32_t i = 0; i < node->branch_count; i++) {
        const struct branch *branch = &node->branches[i];
        for (uint32_t j = 0; branch->form.kind < PREDICATE_SELECTION && j < branch->count; j++) {
            struct node *child = branch->edges[j].node;
            if (branch->form.kind == PREDICATE_JOIN)
                walk->joins[walk->join_count++] = &child->predicate;
            else
                walk->tables[walk->slot_count++] = (enum table)child->predicate.operand.number;
            visit_shapes(walk, child);
            walk->slot_count = slot_count;
            walk->join_count = join_count;
        }
    }
}

void relevance_check(struct trie *trie, const struct row_change *change,
                     const struct relevance *relevance)
{
    struct walk walk = {.relevance = relevance, .change = change};
    if (change->before && change->after)
        walk.changed_columns = row_difference(change->before, change->after);
    visit_shapes(&walk, trie->root);
}
