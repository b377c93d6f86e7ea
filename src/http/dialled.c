#include "http/dialled.h"

#include "base/mem.h"
#include "http/socket.h"

#include <stdlib.h>

#define NO_SOCKET 0
#define PORT_UNKNOWN (-1) /* it has none until it connects */

void dialled_add(struct dialled *dialled, int fd)
{
    if ((size_t)fd >= dialled->count)
        dialled->ports = xresize(dialled->ports, (size_t)fd + 1, sizeof *dialled->ports);
    while ((size_t)fd >= dialled->count)
        dialled->ports[dialled->count++] = NO_SOCKET;
    dialled->ports[fd] = PORT_UNKNOWN;
}

void dialled_remove(struct dialled *dialled, int fd)
{
    if ((size_t)fd < dialled->count)
        dialled->ports[fd] = NO_SOCKET;
}

void dialled_free(struct dialled *dialled)
{
    free(dialled->ports);
    *dialled = (struct dialled){0};
}

static int local_port(int fd)
{
    struct address address = socket_address(fd);
    return (int)address_port(&address);
}

static bool has_unread(int fd)
{
    char byte;
    return recv(fd, &byte, 1, MSG_PEEK | MSG_DONTWAIT) > 0;
}

/* The descriptor may have become another socket's since it was listed. */
static bool has_ends(int fd, const struct ends *ends)
{
    struct address wanted, peer = {.len = sizeof peer.storage};
    return getpeername(fd, (struct sockaddr *)&peer.storage, &peer.len) == 0 &&
           address_from_host(ends->remote_ip, &wanted) && address_same_host(&peer, &wanted) &&
           (int)address_port(&peer) == ends->remote_port && local_port(fd) == ends->local_port;
}

/* The first descriptor after `fd` that is listed with this port, or -1. */
static int next_with_port(struct dialled *dialled, int fd, int port)
{
    while ((size_t)++fd < dialled->count) {
        if (dialled->ports[fd] == PORT_UNKNOWN)
            dialled->ports[fd] = local_port(fd);
        if (dialled->ports[fd] == port)
            return fd;
    }
    return -1;
}

int dialled_find(struct dialled *dialled, const struct ends *ends)
{
    for (int fd = -1; (fd = next_with_port(dialled, fd, ends->local_port)) >= 0;)
        if (has_ends(fd, ends))
            return fd;
    return -1;
}

/* Peeking comes first, so that the usual case takes one system call. */
bool dialled_cut_if_unread(struct dialled *dialled, const struct ends *ends)
{
    for (int fd = -1; (fd = next_with_port(dialled, fd, ends->local_port)) >= 0;)
        if (has_unread(fd) && has_ends(fd, ends))
            return shutdown(fd, SHUT_RDWR) == 0;
    return false;
}
