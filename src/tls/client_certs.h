/* The certificates that soapdish shows to origins which ask for one.
 *
 * They live in an arena and do not change once loaded, so any thread may then use them. A zeroed
 * set is empty. A host is a name or an address as a URL has it, with or without a port. */
#ifndef TLS_CLIENT_CERTS_H
#define TLS_CLIENT_CERTS_H

#include "base/arena.h"
#include "base/error.h"

struct client_cert {
    struct client_cert *next;
    const char *host;
    const char *file;                /* PEM, DER or PKCS #12 */
    const char *key_file, *password; /* or NULL */
    const char *pem_path;            /* once loaded: of the chain and its key, in the clear */
};

struct client_certs {
    struct client_cert *first;
};

/* Finds the host's, or adds an empty one. */
struct client_cert *client_certs_entry(struct arena *arena, struct client_certs *certs,
                                       struct str host);
/* Blocks. */
bool client_certs_load(struct arena *arena, const struct client_certs *certs, struct error *err);
/* The `pem_path` for the host and port, or else that for the host; or NULL. */
const char *client_certs_find(const struct client_certs *certs, const char *host, unsigned port);

#endif
