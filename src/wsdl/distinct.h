/* Keeps made-up values apart where xs:unique or xs:key demands it. Fields go by local name, which
 * at worst varies a value that could have stayed the same.
 *
 * A list lives in the arena passed in. One thread at a time. */
#ifndef WSDL_DISTINCT_H
#define WSDL_DISTINCT_H

#include "wsdl/simple_type.h"

/* A field of a constraint, in a list of those that are in force. NULL is the empty list. */
struct distinct;

/* Those in force inside one occurrence of `element`. */
struct distinct *distinct_enter(struct arena *arena, struct distinct *outer,
                                const struct declaration *element);
/* NULL if no constraint has such a field. */
struct distinct *distinct_find(struct distinct *list, const char *name);
/* Whether an xs:key needs this field, or this element on the way to one. */
bool distinct_requires(struct distinct *list, const char *name);

void distinct_note(struct arena *arena, struct distinct *field, const char *value);
/* `wish`, unless the field has had that value and the type has another. */
const char *distinct_value(struct arena *arena, struct distinct *field,
                           const struct simple_type *type, const char *wish);

#endif
