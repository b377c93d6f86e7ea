/* A hub from start to stop. Call it from the main thread, before there are others. */
#ifndef HUB_SERVER_H
#define HUB_SERVER_H

#include "http/socket.h"
#include "hub/settings.h"

/* Returns after SIGTERM or SIGINT, once the orders that have been sent are answered. */
bool hub_serve(const struct hub_settings *settings, struct address address, const char *state,
               struct error *err);

#endif
