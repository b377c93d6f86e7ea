/* XML Schema's simple types, and which texts they accept. Results live in the arena passed in.
 * Safe from any thread. */
#ifndef WSDL_SIMPLE_TYPE_H
#define WSDL_SIMPLE_TYPE_H

#include "wsdl/schema.h"

struct bound {
    const char *value; /* NULL if there is none */
    bool excluded;
};

/* A built-in type, a list or a union, with the facets of all the restrictions that lead to it. */
struct simple_type {
    const char *builtin; /* such as "int"; "string" for xs:list, xs:union or an unknown type */
    struct words enumeration;
    const xmlNode *enumerated_in; /* for the prefixes of enumerated QNames */
    struct words patterns;        /* all must match */
    struct bound minimum, maximum;
    size_t min_length, max_length, total_digits, fraction_digits;
    bool is_list;
    struct simple_type *members; /* a union's, or the one type of a list's items */
    size_t member_count;
};

/* The type of an attribute, or of an element's text. */
struct simple_type simple_type_of(struct schema schema, const struct declaration *declaration);

/* Whether it is built on one of the space-separated `builtins`. */
bool simple_type_is(const struct simple_type *type, const char *builtins);
bool simple_type_is_integer(const struct simple_type *type);
bool simple_type_is_number(const struct simple_type *type);

bool simple_type_accepts(struct arena *arena, const struct simple_type *type, const char *value);

#endif
