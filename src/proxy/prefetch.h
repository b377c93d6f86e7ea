/* Fetches what new items link to, one link at a time and within a daily budget.
 *
 * The first two functions are safe from any thread. The rest are as in grabber.h. */
#ifndef PROXY_PREFETCH_H
#define PROXY_PREFETCH_H

#include "feed/history.h"

struct flow;
struct prefetch;
struct worker;

/* For items that the flow has just brought. */
void prefetch_items(struct prefetch *prefetch, struct flow *flow, struct feed_items items);
/* A feed has been fetched, so the network is back and is no portal's: try what was put off. */
void prefetch_resume(struct prefetch *prefetch);

struct prefetch *prefetch_new(struct worker *worker);
void prefetch_stop(struct prefetch *prefetch);
void prefetch_free(struct prefetch *prefetch);

#endif
