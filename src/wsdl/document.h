/* One parsed file or download that remembers where it came from, so that any of its nodes can say.
 * It lives in its arena and does not change, so any thread may read it. */
#ifndef WSDL_DOCUMENT_H
#define WSDL_DOCUMENT_H

#include "base/xml.h"

#define NS_WSDL "http://schemas.xmlsoap.org/wsdl/"
#define NS_WSDL20 "http://www.w3.org/ns/wsdl"
#define NS_ANNOTATIONS "urn:soapdish:annotations:1"

/* Returns the root, or NULL if `bytes` are ill-formed. Borrows `location` and `bytes`. */
const xmlNode *document_parse(struct arena *arena, const char *location, struct str bytes,
                              struct error *err);

const char *document_path(const xmlNode *node);
struct str document_bytes(const xmlNode *node);
/* "file:line" of an element or an attribute. */
const char *document_place(struct arena *arena, const xmlNode *node);

/* A prefix that stands for `ns` on `element`, or NULL. */
const char *prefix_in_scope(const xmlNode *element, const char *ns);

/* Whether `node` is the element `name` of WSDL 1.1 or 2.0. */
bool is_wsdl_element(const xmlNode *node, const char *name);
bool is_wsdl_root(const xmlNode *node);
/* Whether a root element in this namespace makes a WSDL or a schema. */
bool namespace_describes(const char *ns);

#endif
