/* An endpoint's demand for a password, kept in the cache.
 *
 * Many clients send credentials only after a 401. Offline they need to be asked in the same way, or
 * their reads would miss and their writes be queued without credentials. As flow.h. */
#ifndef PROXY_CHALLENGE_H
#define PROXY_CHALLENGE_H

#include "proxy/flow.h"

bool challenge_is(const struct flow *flow, const struct response *reply);
/* Blocks. Keeps a challenge, or forgets one if an anonymous request has done without. */
void challenge_update(struct flow *flow, const struct response *reply);
/* If the request would have been challenged, makes that the flow's entry. */
bool challenge_find(struct flow *flow);

#endif
