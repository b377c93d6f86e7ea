/* The authority's two files. Private to it. */
#ifndef TLS_AUTHORITY_FILES_H
#define TLS_AUTHORITY_FILES_H

#include "tls/certificate.h"

/* Blocks. Reads them, and makes what is missing; but never replaces a certificate, which devices
 * may trust. Several processes may do this at once. The signer lives in `arena`. */
bool authority_files_open(struct arena *arena, const char *dir, struct signer *signer,
                          struct error *err);

#endif
