/* A client's stream of server-sent events. For the hub's thread. */
#ifndef HUB_EVENTS_H
#define HUB_EVENTS_H

#include "hub/call.h"

/* The stream keeps the call until its client goes or opens another. */
void serve_events(struct call *call);

#endif
