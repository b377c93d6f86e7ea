/* Copies bytes both ways between two sockets, and passes on a half-close.
 *
 * A tunnel belongs to the thread of its loop. It owns both sockets, and frees itself once both
 * directions have ended. */
#ifndef HTTP_TUNNEL_H
#define HTTP_TUNNEL_H

#include "base/loop.h"
#include "base/str.h"

/* `greeting` goes to the client first. The tunnel is a member of `tunnels` while it lasts. */
void tunnel_start(struct loop *loop, struct list *tunnels, int client_fd, int origin_fd,
                  struct str greeting);
void tunnels_close(struct list *tunnels);

#endif
