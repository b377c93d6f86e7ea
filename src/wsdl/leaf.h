/* The text and attributes of the elements that instance.c builds.
 * What is written belongs to the element's document. One thread at a time for each builder. */
#ifndef WSDL_LEAF_H
#define WSDL_LEAF_H

#include "wsdl/instance.h"
#include "wsdl/outcome.h"

/* Whether the builder may repeat `given` as the value of a declaration with text content. */
bool leaf_accepts(struct builder *builder, const struct declaration *declaration,
                  const xmlNode *given);

/* Sets the text of `element`, or its attribute, from an accepted value; or makes one up if `given`
 * is NULL. */
void leaf_write(struct builder *builder, xmlNode *element, const struct declaration *declaration,
                enum outcome_role role, const xmlNode *given);

/* Whether an element in this role says how the call went, and so should read as success. */
bool leaf_is_verdict(const struct builder *builder, enum outcome_role role);
bool leaf_has_success_value(struct builder *builder, const struct declaration *declaration);

#endif
