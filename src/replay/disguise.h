/* For a client that takes the proxy for its server: the addresses in what it is told lead to the
 * proxy, and those in what it says are recorded as the server's. Results live in the arena passed
 * in. No shared state. */
#ifndef REPLAY_DISGUISE_H
#define REPLAY_DISGUISE_H

#include "http/message.h"

struct disguise {
    const struct url *upstream;
    const char *own; /* "http://HOST:PORT", as the client knows the proxy */
};

/* Redirects, and WSDLs and schemas. */
void disguise_response(struct arena *arena, const struct disguise *disguise,
                       struct response *response);
/* Such as wsa:To, which would otherwise change with the proxy's port. */
void disguise_undo(struct arena *arena, const struct disguise *disguise, struct headers *headers,
                   struct str *body);
void disguise_undo_request(struct arena *arena, const struct disguise *disguise,
                           struct request *request);

#endif
