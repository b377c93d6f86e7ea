#include "http/socket.h"

#include "base/descriptor.h"

#include <errno.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

/* Without these flags, a child that starts at the wrong moment inherits the socket. */
#ifdef HAVE_SOCK_CLOEXEC
#define PREPARED (SOCK_NONBLOCK | SOCK_CLOEXEC)
#else
#define PREPARED 0
#endif

static int prepared(int fd)
{
    return PREPARED ? fd : descriptor_prepare(fd);
}

int socket_open(int family, int protocol)
{
    return prepared(socket(family, SOCK_STREAM | PREPARED, protocol));
}

bool socket_pair(int pair[2])
{
    return socketpair(AF_UNIX, SOCK_STREAM | PREPARED, 0, pair) == 0 && prepared(pair[0]) >= 0 &&
           prepared(pair[1]) >= 0;
}

int socket_listen(struct address *address, struct error *err)
{
    struct sockaddr *raw = (struct sockaddr *)&address->storage;
    int fd = socket_open(raw->sa_family, 0);
    if (fd >= 0) {
        setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int));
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
    address_unmap(&address);
    return address;
}

int socket_accept(int listening, struct address *peer)
{
    *peer = (struct address){.len = sizeof peer->storage};
    struct sockaddr *raw = (struct sockaddr *)&peer->storage;
#ifdef HAVE_ACCEPT4
    int fd = accept4(listening, raw, &peer->len, SOCK_NONBLOCK | SOCK_CLOEXEC);
#else
    int fd = descriptor_prepare(accept(listening, raw, &peer->len));
#endif
    address_unmap(peer);
    return fd;
}

#ifdef HAVE_POLLRDHUP
enum socket_state socket_state(int fd)
{
    struct pollfd polled = {.fd = fd, .events = POLLRDHUP};
    if (poll(&polled, 1, 0) <= 0)
        return SOCKET_OPEN;
    return polled.revents == POLLRDHUP ? SOCKET_HALF_CLOSED : SOCKET_BROKEN;
}
#else
/* This cannot see an end that lies behind unread bytes. */
enum socket_state socket_state(int fd)
{
    struct pollfd polled = {.fd = fd, .events = POLLIN};
    char byte;
    if (poll(&polled, 1, 0) <= 0)
        return SOCKET_OPEN;
    if (polled.revents & (POLLERR | POLLNVAL))
        return SOCKET_BROKEN;
    ssize_t len = recv(fd, &byte, 1, MSG_PEEK);
    if (len == 0) /* POLLHUP says no more: some systems set it for half a close */
        return send(fd, "", 0, MSG_NOSIGNAL) == 0 ? SOCKET_HALF_CLOSED : SOCKET_BROKEN;
    return len > 0 || socket_would_block() ? SOCKET_OPEN : SOCKET_BROKEN;
}
#endif

static void set_option(int fd, int level, int name, int value)
{
    setsockopt(fd, level, name, &value, sizeof value);
}

void socket_tune(int fd)
{
    set_option(fd, IPPROTO_TCP, TCP_NODELAY, 1);
    set_option(fd, SOL_SOCKET, SO_KEEPALIVE, 1);
#if defined HAVE_TCP_KEEPIDLE
    set_option(fd, IPPROTO_TCP, TCP_KEEPIDLE, 30);
#elif defined TCP_KEEPALIVE /* its name on macOS */
    set_option(fd, IPPROTO_TCP, TCP_KEEPALIVE, 30);
#endif
#ifdef HAVE_TCP_KEEPCNT
    set_option(fd, IPPROTO_TCP, TCP_KEEPINTVL, 10);
    set_option(fd, IPPROTO_TCP, TCP_KEEPCNT, 3);
#endif
}

void socket_acknowledge(int fd)
{
#ifdef HAVE_TCP_QUICKACK
    set_option(fd, IPPROTO_TCP, TCP_QUICKACK, 1);
#else
    (void)fd; /* it only saves time */
#endif
}

/* Not TCP_USER_TIMEOUT, which also cuts off a peer that is there but does not read. */
bool socket_is_stuck(int fd)
{
#ifdef HAVE_TCP_INFO
    struct tcp_info info;
    socklen_t len = sizeof info;
    return getsockopt(fd, IPPROTO_TCP, TCP_INFO, &info, &len) == 0 && info.tcpi_unacked > 0 &&
           info.tcpi_retransmits >= 2;
#else
    (void)fd; /* the connection's timeouts end it instead */
    return false;
#endif
}

void socket_discard_unsent(int fd)
{
    struct linger none = {.l_onoff = 1};
    setsockopt(fd, SOL_SOCKET, SO_LINGER, &none, sizeof none);
}

bool socket_would_block(void)
{
    return errno == EAGAIN || errno == EINTR;
}
