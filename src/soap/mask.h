/* Messages made fit to show to a person: decoded, in UTF-8, and with what looks like a secret
 * masked. Results live in the arena passed in. No shared state. */
#ifndef SOAP_MASK_H
#define SOAP_MASK_H

#include "base/xml.h"
#include "http/message.h"

struct headers mask_headers(struct arena *arena, const struct headers *headers);
/* Shows XML, JSON, forms and plain text. Any other body is only described, since nothing shows
 * where its secrets are. */
const char *mask_body(struct arena *arena, const struct headers *headers, struct str body);
/* The text of an element, attribute or text node. */
const char *mask_value(struct arena *arena, const xmlNode *node);

/* These three take NULL for the empty text. */
const char *mask_url(struct arena *arena, const char *url);
/* For soapdish's own words, in which only URLs and NAME=VALUE can hold a secret. */
const char *mask_note(struct arena *arena, const char *note);
/* For a peer's words. After one such as "password", the rest of the line goes too, from the first
 * word that is not a usual one in an error message. */
const char *mask_prose(struct arena *arena, const char *text);

#endif
