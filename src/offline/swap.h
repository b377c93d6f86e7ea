/* Putting servers' IDs in the place of temporary ones. Results live in the arena passed in. Safe
 * from any thread. */
#ifndef OFFLINE_SWAP_H
#define OFFLINE_SWAP_H

#include "base/xpath.h"
#include "http/message.h"
#include "offline/ids.h"
#include "queue/queue.h"

/* Swaps each temporary ID for which the server has given one, unless the request is signed. Returns
 * those for which it has not. */
struct words swap_ids(struct ids *ids, struct arena *arena, struct request *request);

/* The ID in a server's reply, or NULL. */
const char *swap_find_real(struct arena *arena, const struct xpath *generated,
                           const struct response *reply);

/* The label of the queued write that a temporary ID was made up for. */
uint64_t swap_label(const char *temporary);
/* That write's id; or 0 if it has left the queue. */
uint64_t swap_creator(struct queue *queue, struct arena *arena, const char *temporary);

#endif
