/* A WSDL with all that it imports, and an index of their named definitions.
 *
 * Everything lives in the arena given to documents_load(), and does not change afterwards, so any
 * thread may read it. */
#ifndef WSDL_DOCUMENTS_H
#define WSDL_DOCUMENTS_H

#include "base/map.h"
#include "wsdl/document.h"
#include "wsdl/problems.h"
#include "wsdl/source.h"

/* An element in a WSDL or schema. */
struct definition {
    const xmlNode *node; /* NULL if nothing was found */
    const char *ns;      /* the target namespace in force there */
};

struct definitions {
    struct definition *items;
    size_t count;
};

void definitions_add(struct arena *arena, struct definitions *list, struct definition definition);

struct documents {
    struct arena *arena;
    struct definitions wsdls; /* their roots; the first is the one that was asked for */
    struct definitions schemas;
    struct map index; /* "kind {ns}name" to struct definitions */
};

/* NULL unless `location` holds a WSDL. Trouble with an import goes to `problems`. In imports.c. */
struct documents *documents_load(struct arena *arena, const struct document_source *source,
                                 const char *location, struct problems *problems,
                                 struct error *err);

/* For the loader: an empty set, and the indexing of one top-level definition. */
struct documents *documents_new(struct arena *arena);
void documents_define(struct documents *documents, struct definition definition);

/* The qualified name that `text` stands for on `from`. Its name is empty if `text` is NULL. */
struct qname definition_resolve(struct arena *arena, struct definition from, const char *text);

/* `kind` is the defining element's name, such as "message" or "element"; or "type". */
struct definition documents_find(const struct documents *documents, struct arena *scratch,
                                 const char *kind, struct qname name);
/* The same for a qualified name written on `from`, or for the one in an attribute of it. */
struct definition documents_lookup(const struct documents *documents, struct arena *scratch,
                                   const char *kind, struct definition from, const char *text);
struct definition documents_follow(const struct documents *documents, struct arena *scratch,
                                   const char *kind, struct definition from, const char *attribute);

/* The types that derive directly from a type, or the members of an element's substitution group. */
struct definitions documents_heirs(const struct documents *documents, struct arena *scratch,
                                   struct definition parent);

/* Whether it is a namespace of XML Schema or the SOAP encoding, which are known without a file. */
bool namespace_is_built_in(const char *ns);
bool namespace_is_encoding(const char *ns);

#endif
