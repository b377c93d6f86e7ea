/* Which requests get the same variant of a response (RFC 9111, 4.1). No shared state. */
#ifndef CACHE_VARY_H
#define CACHE_VARY_H

#include "http/headers.h"

/* A digest of the request's values for the fields that the response's Vary names, less the
 * space-separated `ignored` and with those in the comma-separated `implied`. */
struct digest vary_digest(const struct headers *request, const struct headers *response,
                          const char *ignored, const char *implied);

#endif
