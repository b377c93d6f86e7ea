/* A WSDL file with all that it imports, and an index of their named definitions.
 *
 * Everything lives in the arena given to documents_load(), and does not change afterwards, so any
 * thread may read it. Only local files are read. */
#ifndef WSDL_DOCUMENTS_H
#define WSDL_DOCUMENTS_H

#include "base/map.h"
#include "base/xml.h"

#define NS_WSDL "http://schemas.xmlsoap.org/wsdl/"

/* An element in a WSDL or schema. */
struct definition {
    const xmlNode *node; /* NULL if nothing was found */
    const char *ns;      /* the target namespace in force there */
};

struct documents {
    struct arena *arena;
    struct definition *wsdls; /* the root of each WSDL document */
    size_t wsdl_count;
    struct map index; /* "kind {ns}name" to struct definition */
    struct map seen;  /* a set of files, each with the namespace that it was read into */
};

/* An import that is not a local file is skipped with a warning. One that is ill-formed is an error.
 */
struct documents *documents_load(struct arena *arena, const char *path, struct error *err);

/* `kind` is the defining element's name, such as "message" or "element"; or "type". */
struct definition documents_find(const struct documents *documents, struct arena *scratch,
                                 const char *kind, struct qname name);
/* The same for the qualified name in an attribute of `from`. */
struct definition documents_follow(const struct documents *documents, struct arena *scratch,
                                   const char *kind, struct definition from, const char *attribute);

/* The file that a node is from. */
const char *document_path(const xmlNode *node);

#endif
