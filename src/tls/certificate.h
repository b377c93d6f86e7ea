/* Making X.509 certificates that phones, Java and browsers all accept. No shared state.
 *
 * What is returned is freed with the arena passed in, and is NULL on failure. */
#ifndef TLS_CERTIFICATE_H
#define TLS_CERTIFICATE_H

#include "base/arena.h"
#include "base/error.h"

#include <gnutls/x509.h>

#define DAY_SECONDS ((time_t)24 * 3600)

struct signer {
    gnutls_x509_crt_t certificate;
    gnutls_x509_privkey_t key;
};

/* Empty ones, to import into. Never NULL. */
gnutls_x509_crt_t certificate_blank(struct arena *arena);
gnutls_x509_privkey_t key_blank(struct arena *arena);

gnutls_x509_privkey_t key_generate(struct arena *arena, struct error *err);
bool key_fits(gnutls_x509_privkey_t key, gnutls_x509_crt_t certificate);

/* Its name comes from its key, so one that is made again is trusted wherever the first was. */
gnutls_x509_crt_t certificate_of_authority(struct arena *arena, gnutls_x509_privkey_t key,
                                           struct error *err);
/* `host` is a name or an address, without brackets. */
gnutls_x509_crt_t certificate_of_host(struct arena *arena, const char *host,
                                      gnutls_x509_privkey_t key, struct signer issuer,
                                      struct error *err);

/* These end in NUL. */
struct str certificate_export(struct arena *arena, gnutls_x509_crt_t certificate,
                              gnutls_x509_crt_fmt_t format);
struct str key_export(struct arena *arena, gnutls_x509_privkey_t key);

/* Blocks. Reads a file of certificates or keys, and tells whether it is PEM, in whatever encoding
 * an editor saved it, or binary. */
bool x509_file_read(struct arena *arena, const char *path, gnutls_datum_t *bytes,
                    gnutls_x509_crt_fmt_t *format, struct error *err);

/* Borrows the bytes. */
gnutls_datum_t datum_of(struct str bytes);

#endif
