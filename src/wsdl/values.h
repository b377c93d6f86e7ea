/* Reading and copying the values in messages, whether or not they have been normalised.
 * Results live in the arena passed in. No shared state. */
#ifndef WSDL_VALUES_H
#define WSDL_VALUES_H

#include "base/xml.h"

#define NS_RPC12 "http://www.w3.org/2003/05/soap-rpc"

/* Elements or attributes, which are borrowed. */
struct nodes {
    const xmlNode **items;
    size_t count;
};

void nodes_add(struct arena *arena, struct nodes *nodes, const xmlNode *node);

bool value_is_nil(struct arena *arena, const xmlNode *node);
/* Whether it is an attribute, or an element with no elements in it. */
bool value_is_leaf(const xmlNode *node);
/* Whether an attribute is data, and not part of XML Schema's or SOAP's machinery. */
bool value_is_data(const xmlAttr *attribute);
/* Its xsi:type. */
bool value_stated_type(struct arena *arena, const xmlNode *node, struct qname *type);
/* Its text as a qualified name. False unless its xsi:type says that it is one. */
bool value_as_qname(struct arena *arena, const xmlNode *node, struct qname *name);

/* These add an attribute, all the attributes, or the text and elements, to another document. */
void value_copy_attribute(struct arena *arena, xmlNode *to, const xmlAttr *attribute);
void value_copy_attributes(struct arena *arena, xmlNode *to, const xmlNode *from);
void value_copy_children(struct arena *arena, xmlNode *to, const xmlNode *from);

/* An empty element in a document of its own, to gather values under. */
xmlNode *value_holder(struct arena *arena);
/* Copies an element or attribute under a new holder, as an element of this name. Returns the
 * holder. */
xmlNode *value_renamed(struct arena *arena, const xmlNode *value, struct qname name);

/* For an element or an attribute. */
void value_set_text(xmlNode *node, const char *text);
/* Empties an element, and gives it xsi:nil. */
void value_set_nil(xmlNode *element);
/* Takes away any xsi:nil, for a node that is to have a value. */
void value_clear_nil(xmlNode *node);
/* Call after adding elements to a server's reply. It may have a default namespace, which those that
 * are unqualified must not fall into. */
void value_undeclare_default(xmlNode *top);

#endif
