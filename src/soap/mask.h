/* Messages made fit to show to a person: decoded, in UTF-8, and with what looks like a secret
 * masked. Results live in the arena passed in. No shared state. */
#ifndef SOAP_MASK_H
#define SOAP_MASK_H

#include "base/xml.h"
#include "http/message.h"

struct headers mask_headers(struct arena *arena, const struct headers *headers);
/* A body that is not XML is only described, since nothing shows where its secrets are. */
const char *mask_body(struct arena *arena, const struct headers *headers, struct str body);
/* The text of an element, attribute or text node. */
const char *mask_value(struct arena *arena, const xmlNode *node);

#endif
