/* Purchase mediation: each merchant gets its orders one at a time, as they arrived, and none twice.
 * An order's body is only ever in memory, and no message quotes it. For the hub's thread. */
#ifndef HUB_ORDERS_H
#define HUB_ORDERS_H

#include "hub/call.h"

#define LARGEST_ORDER ((size_t)64 << 10)

struct orders *orders_open(struct hub *hub);
/* Refuses those that have yet to be sent, and all that come later. */
void orders_stop(struct orders *orders);
/* Whether none is under way, as orders_close() requires. */
bool orders_idle(const struct orders *orders);
/* Takes NULL. */
void orders_close(struct orders *orders);

void serve_order(struct call *call);

#endif
