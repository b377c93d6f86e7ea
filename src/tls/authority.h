/* The certificate authority that vouches for intercepted hosts. It is kept in a directory, as
 * ca.pem and ca-key.pem, and is read or made when it is first needed.
 *
 * Every function is safe from any thread. Those that can fail may block. */
#ifndef TLS_AUTHORITY_H
#define TLS_AUTHORITY_H

#include "base/error.h"
#include "base/str.h"

#include <gnutls/gnutls.h>

struct authority;

/* Touches no file. With a NULL `dir` it is never saved, and ends with the process. */
struct authority *authority_new(const char *dir);
/* Takes NULL. */
void authority_free(struct authority *authority);

/* What people may know of it. This lasts as long as the authority. */
struct authority_facts {
    struct str pem, der;
    const char *name;        /* as devices list it */
    const char *fingerprint; /* SHA-256, as "AB:CD:..." */
    int64_t expires;         /* wall clock */
};

/* NULL on failure. */
const struct authority_facts *authority_facts(struct authority *authority, struct error *err);

/* A host's certificate and key, counted by reference. */
struct leaf;

/* `host` is a name or an address, without brackets. The caller releases the leaf. NULL on
 * failure. */
struct leaf *authority_leaf(struct authority *authority, const char *host, struct error *err);
/* The same from a certificate chain and a key in PEM, which may share a file. */
struct leaf *leaf_read(const char *chain_path, const char *key_path, struct error *err);
gnutls_certificate_credentials_t leaf_credentials(const struct leaf *leaf);
struct leaf *leaf_hold(struct leaf *leaf);
/* Takes NULL. */
void leaf_release(struct leaf *leaf);

#endif
