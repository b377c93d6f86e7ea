/* Reads each request whole, within its route's limit, and passes it on. For the hub's thread. */
#ifndef HUB_ROUTES_H
#define HUB_ROUTES_H

#include "hub/call.h"

/* For listener_new(), with the hub as its argument. */
void route_request(void *hub, struct exchange *exchange);

#endif
