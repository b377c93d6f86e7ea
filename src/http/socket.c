#include "http/socket.h"

#include "base/str.h"

#include <errno.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static bool resolve(const char *host, const char *port, struct address *address, struct error *err)
{
    struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV}, *found;
    int code = getaddrinfo(host, port, &hints, &found);
    if (code != 0)
        return FAIL(err, "cannot resolve '%s': %s", host, gai_strerror(code));
    /* Every client tries 127.0.0.1 for "localhost"; not all try ::1. */
    const struct addrinfo *chosen = found;
    while (chosen->ai_family != AF_INET && chosen->ai_next)
        chosen = chosen->ai_next;
    memcpy(&address->storage, chosen->ai_addr, chosen->ai_addrlen);
    address->len = chosen->ai_addrlen;
    freeaddrinfo(found);
    return true;
}

bool address_parse(const char *text, struct address *address, struct error *err)
{
    const char *colon = strrchr(text, ':');
    uint64_t port;
    if (!colon || colon == text || !str_to_u64(str_of(colon + 1), &port) || port > 65535)
        return FAIL(err, "'%s' is not HOST:PORT, such as 127.0.0.1:8470 or [::1]:8470", text);
    int brackets = text[0] == '[' && colon[-1] == ']';
    char host[256];
    snprintf(host, sizeof host, "%.*s", (int)(colon - text) - 2 * brackets, text + brackets);
    return resolve(host, colon + 1, address, err);
}

static const struct sockaddr_in *as_v4(const struct address *address)
{
    return address->storage.ss_family == AF_INET ? (const void *)&address->storage : NULL;
}

static const struct sockaddr_in6 *as_v6(const struct address *address)
{
    return (const void *)&address->storage;
}

bool address_is_loopback(const struct address *address)
{
    const struct sockaddr_in *v4 = as_v4(address);
    if (v4)
        return ntohl(v4->sin_addr.s_addr) >> 24 == IN_LOOPBACKNET;
    const struct in6_addr *v6 = &as_v6(address)->sin6_addr;
    return IN6_IS_ADDR_LOOPBACK(v6) ||
           (IN6_IS_ADDR_V4MAPPED(v6) && v6->s6_addr[12] == IN_LOOPBACKNET);
}

unsigned address_port(const struct address *address)
{
    const struct sockaddr_in *v4 = as_v4(address);
    return ntohs(v4 ? v4->sin_port : as_v6(address)->sin6_port);
}

struct address_text address_host(const struct address *address)
{
    struct address_text out = {""};
    getnameinfo((const struct sockaddr *)&address->storage, address->len, out.text,
                INET6_ADDRSTRLEN, NULL, 0, NI_NUMERICHOST);
    return out;
}

struct address_text address_host_port(const struct address *address)
{
    struct address_text out;
    snprintf(out.text, sizeof out.text, as_v4(address) ? "%.45s:%hu" : "[%.45s]:%hu",
             address_host(address).text, (unsigned short)address_port(address));
    return out;
}

static void set_option(int fd, int level, int name, int value)
{
    setsockopt(fd, level, name, &value, sizeof value);
}

int socket_listen(struct address *address, struct error *err)
{
    struct sockaddr *raw = (struct sockaddr *)&address->storage;
    int fd = socket(raw->sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (fd >= 0) {
        set_option(fd, SOL_SOCKET, SO_REUSEADDR, 1);
        if (bind(fd, raw, address->len) == 0 && listen(fd, SOMAXCONN) == 0 &&
            getsockname(fd, raw, &address->len) == 0)
            return fd;
    }
    int code = errno;
    error_set(err, "cannot listen on %s: %s%s", address_host_port(address).text, strerror(code),
              code == EADDRINUSE ? "; choose another port with --listen" : "");
    if (fd >= 0)
        close(fd);
    return -1;
}

struct address socket_address(int fd)
{
    struct address address = {.len = sizeof address.storage};
    getsockname(fd, (struct sockaddr *)&address.storage, &address.len);
    return address;
}

void socket_tune(int fd)
{
    set_option(fd, IPPROTO_TCP, TCP_NODELAY, 1);
    set_option(fd, SOL_SOCKET, SO_KEEPALIVE, 1);
    set_option(fd, IPPROTO_TCP, TCP_KEEPIDLE, 30);
    set_option(fd, IPPROTO_TCP, TCP_KEEPINTVL, 10);
    set_option(fd, IPPROTO_TCP, TCP_KEEPCNT, 3);
}

void socket_acknowledge(int fd)
{
    set_option(fd, IPPROTO_TCP, TCP_QUICKACK, 1);
}

/* Not TCP_USER_TIMEOUT, which also cuts off a peer that is there but does not read. */
bool socket_is_stuck(int fd)
{
    struct tcp_info info;
    socklen_t len = sizeof info;
    return getsockopt(fd, IPPROTO_TCP, TCP_INFO, &info, &len) == 0 && info.tcpi_unacked > 0 &&
           info.tcpi_retransmits >= 2;
}

bool socket_would_block(void)
{
    return errno == EAGAIN || errno == EINTR;
}
