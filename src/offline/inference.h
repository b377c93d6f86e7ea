/* The WSDLs that clients have fetched through the proxy, read from the cache, with policies
 * inferred for their operations. Every function is safe from any thread. */
#ifndef OFFLINE_INFERENCE_H
#define OFFLINE_INFERENCE_H

#include "cache/cache.h"
#include "wsdl/library.h"

/* The tag of every cached WSDL and schema. */
#define TAG_DOCUMENT 0x646f63756d656e74U

struct inference;

/* The cache must outlive it. */
struct inference *inference_new(struct cache *cache);
/* Takes NULL. */
void inference_free(struct inference *inference);

/* Call once a new or changed document is in the cache. */
void inference_outdate(struct inference *inference);
bool inference_is_outdated(struct inference *inference);
/* Blocks. Reads the documents again, if they have changed. */
void inference_refresh(struct inference *inference);

/* The operation lasts as long as `arena`. `host` is that of the request. */
struct library_match inference_find(struct inference *inference, struct arena *arena,
                                    const char *host, const struct library_query *query);

#endif
