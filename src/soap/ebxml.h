/* ebXML: the headers of ebMS 2 and 3, and the requests of the registry in versions 2 to 4.
 * Results live in the envelope's arena. No shared state. */
#ifndef SOAP_EBXML_H
#define SOAP_EBXML_H

#include "soap/envelope.h"

/* Whether a header block is of ebMS. */
bool ebxml_is_header(const xmlNode *block);

/* Marks for canonical_ignore() what differs each time that the same thing is asked. */
void ebxml_ignore_volatile(const struct envelope *request);

/* What follows a Manifest, or the ebMS action if the payloads are all attachments. NULL if the
 * Body's first child names the operation, as usual. */
const char *ebxml_operation(const struct envelope *request);

/* Whether it is any request to a registry, which holds one kind of thing whatever the names say. */
bool ebxml_is_for_registry(const struct envelope *request);

/* Gives a message new IDs and times, as its sender would to send it again. It must not be signed.
 * Returns whether it changed anything. */
bool ebxml_renew(const struct envelope *message, int64_t now);

/* Whether the reply to it must name it. */
bool ebxml_expects_echo(const struct envelope *request);
/* Makes a stored reply answer this request, as a message of its own, unless it is signed. */
void ebxml_fit(const struct envelope *request, struct response *stored, int64_t now);

#endif
