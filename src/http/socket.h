/* TCP addresses and listening sockets. No shared state. */
#ifndef HTTP_SOCKET_H
#define HTTP_SOCKET_H

#include "base/error.h"

#include <netinet/in.h>
#include <sys/socket.h>

struct address {
    struct sockaddr_storage storage;
    socklen_t len;
};

struct address_text {
    char text[INET6_ADDRSTRLEN + 8];
};

/* HOST:PORT, with an IPv6 host in brackets. Looks up a name, so it may block. */
bool address_parse(const char *text, struct address *address, struct error *err);
bool address_is_loopback(const struct address *address);
unsigned address_port(const struct address *address);
struct address_text address_host(const struct address *address);
struct address_text address_host_port(const struct address *address);

/* Returns a non-blocking socket that the caller closes, or -1. Port 0 in `address` is replaced by
 * the port chosen. */
int socket_listen(struct address *address, struct error *err);

/* That of our own end. */
struct address socket_address(int fd);

/* Makes an idle connection fail in about a minute if its peer vanishes, and sends without delay. */
void socket_tune(int fd);
/* Acknowledges what has arrived, without the usual delay. */
void socket_acknowledge(int fd);
/* Whether it keeps sending the same bytes again, and hears nothing. */
bool socket_is_stuck(int fd);

/* Whether a failed read or write only has to be tried again later. */
bool socket_would_block(void);

#endif
