/* Carries annotations over from an earlier version of a WSDL.
 * Results live in the arena passed in. One thread at a time for each WSDL. */
#ifndef WSDL_MERGE_H
#define WSDL_MERGE_H

#include "wsdl/edits.h"
#include "wsdl/wsdl.h"

/* The first of an operation's two elements that is in the WSDL's own file, or NULL. */
const xmlNode *annotation_site(const struct wsdl *wsdl, const xmlNode *first,
                               const xmlNode *second);

/* What cannot be carried over, or may no longer be right, is added to the WSDL's problems. */
void merge_annotations(struct arena *arena, struct edits *edits, struct wsdl *wsdl,
                       const struct wsdl *old);

#endif
