/* Lists of certificates to trust, in the forms that clients read. Results live in the arena passed
 * in. No shared state. */
#ifndef TLS_TRUST_H
#define TLS_TRUST_H

#include "base/arena.h"
#include "base/error.h"

/* Java asks for one, though nothing in the store is secret. */
#define TRUST_STORE_PASSWORD "changeit"

/* A zeroed list is empty. */
struct trust {
    struct str *certificates; /* in DER */
    size_t count;
};

void trust_add(struct arena *arena, struct trust *trust, struct str der);
/* Blocks. Adds those of a file in PEM, DER or PKCS #7, or the system's if `path` is NULL. */
bool trust_add_file(struct arena *arena, struct trust *trust, const char *path, struct error *err);
/* Blocks. libcurl reads only plain PEM, and anew for each connection. So this returns the path of
 * a copy in that form, which lasts as long as the arena; or NULL. */
const char *trust_file_as_pem(struct arena *arena, const char *path, struct error *err);

struct str trust_as_pem(struct arena *arena, struct trust trust);
/* JKS, since GnuTLS cannot mark a certificate in PKCS #12 as one that Java should trust. */
struct str trust_as_java_store(struct arena *arena, struct trust trust);

#endif
