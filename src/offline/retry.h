/* Sending a write again at a person's request. Safe from any thread. */
#ifndef OFFLINE_RETRY_H
#define OFFLINE_RETRY_H

#include "http/headers.h"
#include "http/rules.h"
#include "offline/services.h"

/* Blocks. Makes the write pending, with `changes` in place of its headers of the same names.
 * A credential is also replaced in the endpoint's later writes that have it and the same identity.
 */
bool retry_write(struct queue *queue, uint64_t id, const struct headers *changes,
                 const struct rules *rules, struct error *err);

/* Blocks. Records the server's ID for a temporary one of the write's origin, from
 * "TEMPORARY=REAL". */
bool retry_swap(const struct services *services, uint64_t id, const char *swap, struct error *err);

#endif
