#include "hub/predicate.h"

#include <string.h>

int predicate_compare_form(const struct predicate *a, const struct predicate *b)
{
    if (a->kind != b->kind)
        return (int)a->kind - (int)b->kind;
    if (a->comparison != b->comparison)
        return (int)a->comparison - (int)b->comparison;
    return a->attribute - b->attribute;
}

int predicate_compare(const struct predicate *a, const struct predicate *b)
{
    int order = predicate_compare_form(a, b);
    return order ? order : value_compare(a->operand, b->operand);
}

uint32_t predicate_attributes(const struct predicate *predicate)
{
    switch (predicate->kind) {
    case PREDICATE_JOIN:
        return 1U << predicate->attribute | 1U << predicate->operand.number;
    case PREDICATE_SELECTION:
        return 1U << predicate->attribute;
    case PREDICATE_PROJECTION:
        return (uint32_t)predicate->operand.number;
    default:
        return 0;
    }
}

bool comparison_holds(enum comparison comparison, struct value left, struct value right)
{
    if (left.type == VALUE_NULL || right.type == VALUE_NULL)
        return false;
    switch (comparison) {
    case IS_EQUAL:
        return value_compare(left, right) == 0;
    case IS_LESS:
        return value_compare(left, right) < 0;
    case IS_AT_MOST:
        return value_compare(left, right) <= 0;
    case IS_MORE:
        return value_compare(left, right) > 0;
    case IS_AT_LEAST:
        return value_compare(left, right) >= 0;
    case IS_UNEQUAL:
        return value_compare(left, right) != 0;
    default:
        return strcasestr(left.text, right.text) != NULL;
    }
}
