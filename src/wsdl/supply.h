/* Finds, in requests, the values for the fields of an element that is being built.
 *
 * A write and a reply seldom have the same shape: addBooking may be flat where getBooking nests, or
 * wrap the record in a parameter. So values are matched by name, at the level of each request that
 * looks most like the element. A value that belongs to one field is not offered to another, so a
 * booking's id never becomes its customer's.
 *
 * A supply lives in its arena and borrows the nodes. No shared state. */
#ifndef WSDL_SUPPLY_H
#define WSDL_SUPPLY_H

#include "wsdl/schema.h"
#include "wsdl/values.h"

struct supply {
    struct supplier *items; /* oldest first */
    size_t count;
};

struct supply supply_of(struct arena *arena, struct nodes oldest_first);
/* The supply for the inside of one value. */
struct supply supply_inside(struct arena *arena, const xmlNode *node);
/* The supply for an element with this content. */
struct supply supply_aim(struct arena *arena, struct supply supply, const struct content *content);

/* What the latest request that mentions a field has for it. */
struct given {
    struct nodes nodes;
    size_t recency; /* higher is later; 0 if no request mentions it */
};

/* These take an aimed supply. */
struct given supply_find(struct arena *arena, struct supply supply, const char *name);
/* The supply for the inside of a field, merged from all the requests. */
struct supply supply_enter(struct arena *arena, struct supply supply, const char *name);

#endif
