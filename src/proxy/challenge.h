/* What an endpoint demands by a 401, and what that means offline.
 *
 * Many clients send credentials only when asked. Offline they need to be asked in the same way, or
 * their reads would miss and their writes be queued without credentials; so a demand for a password
 * is kept in the cache. Writes that playback could not authenticate are not queued. As flow.h. */
#ifndef PROXY_CHALLENGE_H
#define PROXY_CHALLENGE_H

#include "proxy/flow.h"

/* Takes from the flow's profile what its kind of authentication rules out. */
void challenge_restrict(struct flow *flow);
/* Whether the reply calls for challenge_update(). */
bool challenge_has_news(const struct flow *flow, const struct response *reply);
/* Blocks. Keeps a demand, or forgets one if a request has done without credentials. */
void challenge_update(struct flow *flow, const struct response *reply);
/* If the request would have been challenged, makes that the flow's entry. */
bool challenge_find(struct flow *flow);

#endif
