/* Running, registering and deregistering queries. For the hub's thread. */
#ifndef HUB_QUERY_ROUTES_H
#define HUB_QUERY_ROUTES_H

#include "hub/call.h"

void serve_query(struct call *call);
void serve_register(struct call *call);
void serve_deregister(struct call *call);

#endif
