/* Making a client's read again, without the client.
 * A renewed body lives in the arena passed in. No shared state. */
#ifndef SOAP_REPEAT_H
#define SOAP_REPEAT_H

#include "soap/envelope.h"

/* In these two, `envelope` is the request's, or NULL if it is not SOAP. */

/* False if it has what only its client could make anew: a signature, a digest or a nonce. */
bool repeat_is_possible(const struct request *request, const struct envelope *envelope);
/* A hash of the user names and secrets that its URL and XML hold outside WS-Security, where they
 * are no part of its identity; 0 if they hold none. */
uint64_t repeat_credentials(const struct request *request, const struct envelope *envelope);

/* Gives a SOAP request new message IDs and timestamps, and leaves any other as it is. */
void repeat_renew(struct arena *arena, struct request *request, int64_t now);

#endif
