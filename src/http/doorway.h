/* Client sockets just before and just after libmicrohttpd has them.
 *
 * libmicrohttpd cannot answer CONNECT with a tunnel, and reads ahead into a buffer of its own. So
 * when a connection opens with CONNECT, it gets only that request's head, through a socket pair;
 * the real socket, with whatever the client sent next, stays untouched for the tunnel.
 *
 * A doorway belongs to the thread of its loop, and owns each socket given to it. */
#ifndef HTTP_DOORWAY_H
#define HTTP_DOORWAY_H

#include "base/loop.h"
#include "base/str.h"
#include "http/socket.h"

struct arrival {
    struct address address;
    int fd;        /* for libmicrohttpd */
    int real_fd;   /* the client's socket, if `fd` is only one of a pair; else -1 */
    int pair_fd;   /* with a CONNECT, where libmicrohttpd's output appears; else -1 */
    bool is_brief; /* its first request has a short head */
};

struct doorway {
    struct loop *loop;
    void (*enter)(void *arg, const struct arrival *arrival); /* takes over its descriptors */
    void *arg;
    struct list guests;
};

/* Calls `enter` once the client has sent something. */
void doorway_admit(struct doorway *doorway, int fd, const struct address *address);

/* Sends `last_words` and closes, after reading what the client is still sending: closing over
 * unread bytes would reset the connection, and the client might never see the reply. */
void doorway_dismiss(struct doorway *doorway, int fd, struct str last_words);

/* Closes every socket that it still has. */
void doorway_clear(struct doorway *doorway);

#endif
