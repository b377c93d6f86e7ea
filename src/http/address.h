/* TCP addresses, and what kind of place each leads to. No shared state. */
#ifndef HTTP_ADDRESS_H
#define HTTP_ADDRESS_H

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

#endif
