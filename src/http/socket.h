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
/* From a numeric host, without brackets. Looks nothing up. */
bool address_from_host(const char *text, struct address *address);
/* An IPv4 address is given as ::ffff:a.b.c.d. */
struct in6_addr address_bits(const struct address *address);
bool address_same_host(const struct address *a, const struct address *b);
bool address_is_loopback(const struct address *address);
/* 0.0.0.0 or :: */
bool address_is_any(const struct address *address);
/* Whether it leads to this machine's loopback or to its own link, however it is written. */
bool address_is_local(const struct address *address);
/* The same for a host of a URL, without brackets, as far as that shows without a lookup. */
bool host_is_local(const char *host);
/* Whether it is local, or in a range that is not routed on the Internet. */
bool address_is_private(const struct address *address);
/* For one that is listened on: how to connect to it from this machine. */
struct address address_for_self(const struct address *address);
/* Makes an IPv4 address that an IPv6 socket has reported a plain one. */
void address_unmap(struct address *address);
unsigned address_port(const struct address *address);
struct address_text address_host(const struct address *address);
struct address_text address_host_port(const struct address *address);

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
