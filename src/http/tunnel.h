/* Copies bytes both ways between two sockets, and passes on a half-close.
 *
 * A tunnel belongs to the thread of its loop, and owns both sockets. */
#ifndef HTTP_TUNNEL_H
#define HTTP_TUNNEL_H

#include "base/loop.h"
#include "base/str.h"

struct tunnel;

/* `greeting` goes to the client first. `done` is deferred once both directions have ended. */
struct tunnel *tunnel_start(struct loop *loop, int client_fd, int origin_fd, struct str greeting,
                            struct task *done);
void tunnel_free(struct tunnel *tunnel);

#endif
