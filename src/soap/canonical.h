/* Hashes XML by what it says. Prefixes, attribute order, indentation, comments, CDATA and wsu:Id
 * make no difference; names, namespaces, element order and the text of leaves do.
 *
 * Marks go in the nodes' _private, so one thread at a time for each document. An arena is only for
 * scratch. */
#ifndef SOAP_CANONICAL_H
#define SOAP_CANONICAL_H

#include "base/hash.h"
#include "base/xpath.h"
#include "http/rules.h"

/* Marks an element, attribute or text node to be left out. */
void canonical_ignore(xmlNode *node);
/* Marks what rules say to ignore, in all of the document. Their XPaths start at `start`. */
void canonical_ignore_by_rules(struct arena *arena, const struct rules *rules, xmlNode *start);
bool canonical_ignored(const xmlNode *node);
/* Whether it is marked, or is inside an element that is. Takes NULL. */
bool canonical_left_out(const xmlNode *node);

/* Takes an element, an attribute or a text node. */
void canonical_add(struct hasher *hasher, struct arena *arena, const xmlNode *node);
void canonical_add_attributes(struct hasher *hasher, struct arena *arena, const xmlNode *element);

#endif
