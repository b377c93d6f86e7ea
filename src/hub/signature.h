/* The values of Soapdish-Signature. No shared state. */
#ifndef HUB_SIGNATURE_H
#define HUB_SIGNATURE_H

#include "base/arena.h"

/* "sha256=" and the HMAC in hexadecimal. */
const char *signature_of(struct arena *arena, const char *secret, struct str message);
/* Takes the same time wherever they differ. `claimed` may be NULL. */
bool signature_matches(struct arena *arena, const char *secret, struct str message,
                       const char *claimed);

#endif
