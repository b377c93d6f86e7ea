/* Values for XML Schema's simple types. Results live in `arena`. No shared state. */
#ifndef WSDL_SIMPLE_TYPE_H
#define WSDL_SIMPLE_TYPE_H

#include "wsdl/documents.h"
#include "wsdl/names.h"

/* A built-in type with the facets of all the restrictions that lead to it. */
struct simple_type {
    const char *builtin; /* such as "int"; "string" if it is unknown */
    struct words enumeration;
    const char *minimum, *maximum; /* or NULL */
    bool minimum_excluded, maximum_excluded;
    size_t min_length, max_length;
};

/* `holder` is an element, attribute or part, or the extension or restriction of simple content. */
struct simple_type simple_type_of(const struct documents *documents, struct arena *arena,
                                  struct definition holder);

/* The least remarkable valid value: zero, false, empty. With `as_success`, for an element that
 * reports an outcome, one that reads as success if there is any. */
const char *simple_type_value(struct arena *arena, const struct simple_type *type, bool as_success);

/* Whether a value from elsewhere looks valid for the type. */
bool simple_type_accepts(const struct simple_type *type, const char *value);

#endif
