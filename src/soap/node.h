/* Reading the nodes of a tree, beyond what base/xml.h does. Each takes a NULL node, and a NULL `ns`
 * matches any namespace. Texts live in the arena passed in. No shared state. */
#ifndef SOAP_NODE_H
#define SOAP_NODE_H

#include "base/xml.h"

/* The first of the element's attributes with that name, or NULL. */
xmlNode *node_attribute(const xmlNode *element, const char *ns, const char *name);
const char *node_trimmed_text(struct arena *arena, const xmlNode *node);
/* CDATA too. */
bool node_is_text(const xmlNode *node);

#endif
