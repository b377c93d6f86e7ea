/* Takes merchants' messages: from whom they claim, in sequence, and never twice. Withdraws the
 * offers of one that falls silent. For the hub's thread. */
#ifndef HUB_MERCHANTS_H
#define HUB_MERCHANTS_H

#include "hub/call.h"

/* NULL if the ledger fails. */
struct merchants *merchants_open(struct hub *hub, struct error *err);
/* Takes NULL. */
void merchants_close(struct merchants *merchants);

/* Its owner may take it out of its list at any time. */
struct refill_waiter {
    struct list link;
    struct task *task;
};

/* Whether the catalog has yet to be refilled after a restart. If so, the waiter's task is deferred
 * once every merchant has sent its rows or been given up on. */
bool merchants_await_refill(struct merchants *merchants, struct refill_waiter *waiter);

void serve_update(struct call *call);

#endif
