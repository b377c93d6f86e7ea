/* WS-Addressing, in all its versions, and the other places that name an action.
 * Results live in the envelope's arena. No shared state. */
#ifndef SOAP_ADDRESSING_H
#define SOAP_ADDRESSING_H

#include "soap/envelope.h"

bool addressing_is(const xmlNode *node, const char *name);
/* The header of that name, or NULL. */
xmlNode *addressing_header(const struct envelope *envelope, const char *name);

/* From SOAPAction, Content-Type or wsa:Action, without quotes; "" if there is none. */
const char *soap_action(const struct envelope *envelope, const struct headers *headers);

/* Makes a stored reply's RelatesTo name this request, unless the reply is signed. Returns whether
 * it changed anything. */
bool addressing_relate(struct envelope *reply, const struct envelope *request);

/* A random UUID, for the ID of a message. */
const char *addressing_new_uuid(struct arena *arena);

/* Gives a new reply the headers that a request with WS-Addressing expects. A NULL `action` is
 * that of a Fault. */
void addressing_answer(struct envelope *reply, const struct envelope *request, const char *action);

#endif
