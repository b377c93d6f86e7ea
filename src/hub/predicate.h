/* The letters that queries are spelled in, for the index. All functions are pure. */
#ifndef HUB_PREDICATE_H
#define HUB_PREDICATE_H

#include "hub/schema.h"

/* A query's tables are its slots, and an attribute is a column of one. A set of attributes is a
 * bit for each. */
#define MOST_SLOTS 4
#define SLOT_WIDTH 8
#define ATTRIBUTE(slot, column) ((uint8_t)((slot)*SLOT_WIDTH + (column)))
#define SLOT_OF(attribute) ((unsigned)(attribute) / SLOT_WIDTH)
#define COLUMN_OF(attribute) ((unsigned)(attribute) % SLOT_WIDTH)
#define ALL_ATTRIBUTES UINT32_MAX

#define MOST_COMPARISONS 24
#define MOST_PREDICATES (MOST_SLOTS + MOST_COMPARISONS + 1)

/* In the order in which they appear in a query. */
enum predicate_kind {
    PREDICATE_RELATION,
    PREDICATE_JOIN,
    PREDICATE_SELECTION,
    PREDICATE_PROJECTION,
};

enum comparison {
    IS_EQUAL, /* first, so that the selections which rule out most come first */
    IS_LESS,
    IS_AT_MOST,
    IS_MORE,
    IS_AT_LEAST,
    IS_UNEQUAL,
    CONTAINS,
};

struct predicate {
    enum predicate_kind kind;
    enum comparison comparison; /* these two are for joins and selections */
    uint8_t attribute;
    /* A relation's table, a join's other attribute, a selection's constant, or a projection's set
     * of attributes. */
    struct value operand;
};

/* As strcmp(). The first ignores operands. */
int predicate_compare_form(const struct predicate *a, const struct predicate *b);
int predicate_compare(const struct predicate *a, const struct predicate *b);
/* The set that it reads. */
uint32_t predicate_attributes(const struct predicate *predicate);

/* As in SQL: never with null. */
bool comparison_holds(enum comparison comparison, struct value left, struct value right);

#endif
