/* Additions to the text of a document that leave each of its own bytes as it was.
 * Edits live in their arena. One thread at a time. */
#ifndef WSDL_EDITS_H
#define WSDL_EDITS_H

#include "base/xml.h"

struct edits;

/* `root` is from document_parse(). */
struct edits *edits_new(struct arena *arena, const xmlNode *root);

/* Does nothing if these edits have given the element that attribute already. */
void edits_add_attribute(struct edits *edits, const xmlNode *element, struct qname name,
                         const char *value);
/* Adds a line to a comment before the element. */
void edits_add_remark(struct edits *edits, const xmlNode *element, const char *line);
bool edits_touch(const struct edits *edits, const xmlNode *element);

/* A prefix for `ns` that is in scope on `element`. If there is none, this declares one like
 * `wish` on the root, in the tree as well as the text. */
const char *edits_prefix(struct edits *edits, const xmlNode *element, const char *ns,
                         const char *wish);

/* The document with the additions, in its own encoding and with its own line endings. */
struct str edits_apply(const struct edits *edits);

#endif
