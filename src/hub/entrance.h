/* The hub's port. With a certificate it takes both TLS and plain HTTP; the peer of a connection
 * that was decrypted has an `origin`. It belongs to the thread of its loop. */
#ifndef HUB_ENTRANCE_H
#define HUB_ENTRANCE_H

#include "http/listener.h"
#include "tls/authority.h"

struct entrance;

/* Takes over the listening socket, and `leaf`, which may be NULL. The listener must outlive it. */
struct entrance *entrance_open(struct loop *loop, int socket, struct leaf *leaf,
                               struct listener *listener);
void entrance_close(struct entrance *entrance);

#endif
