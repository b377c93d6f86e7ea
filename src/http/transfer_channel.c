/* A transfer that has only connected, as a channel. */
#include "http/transfer_internal.h"

#include <errno.h>
#include <unistd.h>

static ssize_t as_socket_result(CURLcode code, size_t len)
{
    errno = code == CURLE_AGAIN ? EAGAIN : ECONNRESET;
    return code == CURLE_OK ? (ssize_t)len : -1;
}

static ssize_t receive_through(const struct channel *channel, char *out, size_t room)
{
    size_t len = 0;
    CURLcode code = curl_easy_recv(transfer_easy(channel->state), out, room, &len);
    return as_socket_result(code, len);
}

static ssize_t send_through(const struct channel *channel, struct str bytes)
{
    size_t len = 0;
    CURLcode code = curl_easy_send(transfer_easy(channel->state), bytes.ptr, bytes.len, &len);
    return as_socket_result(code, len);
}

static bool finish_through(const struct channel *channel)
{
    struct channel plain = channel_of_socket(channel->fd);
    return plain.kind->finish(&plain);
}

static void close_through(const struct channel *channel)
{
    close(channel->fd);
    transfer_free(channel->state);
}

struct channel channel_through(struct transfer *transfer, int fd)
{
    static const struct channel_kind kind = {receive_through, send_through, finish_through,
                                             close_through};
    return (struct channel){fd, &kind, transfer};
}
