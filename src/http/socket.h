/* TCP sockets, alike on every system. No shared state. */
#ifndef HTTP_SOCKET_H
#define HTTP_SOCKET_H

#include "http/address.h"

/* Returns a non-blocking socket that the caller closes, or -1. Port 0 in `address` is replaced by
 * the port chosen. */
int socket_listen(struct address *address, struct error *err);

/* These three give stream sockets that do not block, and are closed on exec. They fail as the
 * system's calls do. */
int socket_open(int family, int protocol);
bool socket_pair(int pair[2]);
int socket_accept(int listening, struct address *peer);

enum socket_state {
    SOCKET_OPEN,
    SOCKET_HALF_CLOSED, /* the peer will send no more */
    SOCKET_BROKEN,
};

/* Takes nothing from the socket. */
enum socket_state socket_state(int fd);

/* That of our own end. */
struct address socket_address(int fd);

/* Makes an idle connection fail in about a minute if its peer vanishes, and sends without delay. */
void socket_tune(int fd);
/* Acknowledges what has arrived, without the usual delay. */
void socket_acknowledge(int fd);
/* Has closing it drop what the peer has yet to acknowledge. */
void socket_discard_unsent(int fd);
/* Whether it keeps sending the same bytes again, and hears nothing. Only Linux says. */
bool socket_is_stuck(int fd);

/* Whether a failed read or write only has to be tried again later. */
bool socket_would_block(void);

#endif
