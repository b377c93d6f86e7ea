/* WS-Security, as far as a proxy without the keys can understand it.
 * An arena is only for scratch. No shared state. */
#ifndef SOAP_SECURITY_H
#define SOAP_SECURITY_H

#include "soap/envelope.h"

#define NS_XMLDSIG "http://www.w3.org/2000/09/xmldsig#"

/* In any version of the wsse namespace, or of wsu. */
bool security_is(const xmlNode *node, const char *name);
bool utility_is(const xmlNode *node, const char *name);
bool utility_namespace(const char *ns);

/* Whether a UsernameToken has a password in the clear. */
bool security_has_plain_password(struct arena *arena, const xmlNode *token);
/* Whether a Password element holds a digest, which differs with each message. */
bool security_is_digest(struct arena *arena, const xmlNode *password);
/* Whether this part of a UsernameToken differs with each message. */
bool security_varies(struct arena *arena, const xmlNode *part);

/* Whether it holds a signature, in the Header or the Body, and so must not be changed. */
bool security_is_signed(const struct envelope *envelope);

/* Moves timestamps forward to `now`, keeping their span, unless the message is signed. Returns
 * whether it changed anything. */
bool security_renew(struct envelope *envelope, int64_t now);

#endif
