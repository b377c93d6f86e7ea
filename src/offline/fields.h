/* The leaves of requests and replies as named values, and which of them say what record it is.
 * Results live in the arena passed in. No shared state. */
#ifndef OFFLINE_FIELDS_H
#define OFFLINE_FIELDS_H

#include "base/xpath.h"

struct field {
    const char *name;
    const char *value; /* trimmed; empty if it is nil */
    xmlNode *node;     /* an element or attribute; NULL for a value that was computed */
};

struct fields {
    struct field *items;
    size_t count;
};

#define FIELDS_EACH(each, list)                                                                    \
    for (const struct field *(each) = (list).items;                                                \
         (each) && (each) < (list).items + (list).count; (each)++)

void fields_add(struct arena *arena, struct fields *fields, struct field field);

/* The attributes and leaf elements at or below `top`, the nearest first. */
struct fields fields_below(struct arena *arena, xmlNode *top);
/* Those that an element has itself. */
struct fields fields_of(struct arena *arena, xmlNode *element);
/* Those at or below what was selected, unless they are empty. */
struct fields fields_selected(struct arena *arena, struct selection selection);

/* The first of that name, or NULL. The id inside a customer also goes by customerId. */
const struct field *fields_find(struct arena *arena, struct fields fields, const char *name);
struct words fields_names(struct arena *arena, struct fields fields);
struct words fields_values(struct arena *arena, struct fields fields);

/* Whether that is the trimmed text of an element or attribute. */
bool field_has_value(const xmlNode *node, const char *value);

/* For a name such as id or bookingNumber that is a key of `entity`, its last word; else NULL. */
const char *field_key_word(struct arena *arena, const char *name, const char *entity);
/* Which of a record's field names stands for the key that a request calls `key`; or NULL. */
const char *field_for_key(struct arena *arena, struct words names, const char *key,
                          const char *entity);

#endif
