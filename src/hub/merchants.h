/* Takes merchants' messages: from whom they claim, in sequence, and never twice. Withdraws the
 * offers of one that falls silent. For the hub's thread. */
#ifndef HUB_MERCHANTS_H
#define HUB_MERCHANTS_H

#include "hub/hub.h"

/* NULL if the ledger fails. */
struct merchants *merchants_open(struct hub *hub, struct error *err);
/* Takes NULL. */
void merchants_close(struct merchants *merchants);

void serve_update(struct call *call);

#endif
