/* Copies bytes both ways between two channels, and passes on a half-close.
 *
 * A tunnel belongs to the thread of its loop. It owns both channels, and frees itself once both
 * directions have ended. */
#ifndef HTTP_TUNNEL_H
#define HTTP_TUNNEL_H

#include "base/loop.h"
#include "http/channel.h"

struct tunnel_end {
    struct channel channel;
    struct str first; /* is sent to it before anything else; copied */
};

/* The tunnel is a member of `tunnels` while it lasts. */
void tunnel_start(struct loop *loop, struct list *tunnels, struct tunnel_end client,
                  struct tunnel_end server);
/* Whether some server has sent bytes that have yet to be passed on. */
bool tunnels_busy(const struct list *tunnels);
void tunnels_close(struct list *tunnels);

#endif
