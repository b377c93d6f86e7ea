/* Writes annotations into the text of a WSDL. Results live in the arena passed in.
 * One thread at a time for each WSDL. */
#ifndef WSDL_ANNOTATE_H
#define WSDL_ANNOTATE_H

#include "wsdl/wsdl.h"

struct annotated {
    struct str bytes;
    /* Operations, by what happened to them: */
    size_t kept;                      /* they had annotations, here or in the old WSDL */
    size_t proposed[TYPE_DELETE + 1]; /* by type */
};

/* Carries over the annotations of `old`, which may be NULL, and proposes some for each operation
 * that then has none. What needs a look is added to the WSDL's problems. Its tree may gain
 * namespace declarations. Fails if the file holds none of its operations' elements. */
bool annotate(struct arena *arena, struct wsdl *wsdl, const struct wsdl *old, struct annotated *out,
              struct error *err);

#endif
