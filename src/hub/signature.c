#include "hub/signature.h"

#include "base/hash.h"
#include "base/text.h"

#include <gnutls/crypto.h>
#include <stdlib.h>
#include <string.h>

const char *signature_of(struct arena *arena, const char *secret, struct str message)
{
    struct digest mac;
    if (gnutls_hmac_fast(GNUTLS_MAC_SHA256, secret, strlen(secret), message.ptr, message.len,
                         mac.bytes) < 0)
        abort();
    return arena_printf(arena, "sha256=%s", digest_hex(&mac).text);
}

bool signature_matches(struct arena *arena, const char *secret, struct str message,
                       const char *claimed)
{
    const char *right = signature_of(arena, secret, message);
    claimed = text_lower(arena, str_of(claimed));
    return strlen(claimed) == strlen(right) && gnutls_memcmp(claimed, right, strlen(right)) == 0;
}
