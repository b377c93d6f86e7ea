#include "http/channel.h"

#include <sys/socket.h>
#include <unistd.h>

static ssize_t receive_plain(const struct channel *channel, char *out, size_t room)
{
    return recv(channel->fd, out, room, 0);
}

static ssize_t send_plain(const struct channel *channel, struct str bytes)
{
    return send(channel->fd, bytes.ptr, bytes.len, MSG_NOSIGNAL);
}

static bool finish_plain(const struct channel *channel)
{
    shutdown(channel->fd, SHUT_WR);
    return true;
}

static void close_plain(const struct channel *channel)
{
    close(channel->fd);
}

struct channel channel_of_socket(int fd)
{
    static const struct channel_kind plain = {receive_plain, send_plain, finish_plain, close_plain};
    return (struct channel){fd, &plain, NULL};
}
