/* One end of a connection: a socket, or TLS over one. A channel never blocks. It owns its socket
 * and its state until it is closed. One thread at a time. */
#ifndef HTTP_CHANNEL_H
#define HTTP_CHANNEL_H

#include "base/str.h"

#include <sys/types.h>

struct channel {
    int fd; /* to wait on */
    const struct channel_kind *kind;
    void *state;
};

struct channel_kind {
    /* As recv() and send() do, these give -1 and set errno. After EAGAIN, a send must be tried
     * again with the same bytes. */
    ssize_t (*receive)(const struct channel *channel, char *out, size_t room);
    ssize_t (*send)(const struct channel *channel, struct str bytes);
    /* Says that nothing more will be sent. False if that has to wait until `fd` is writable. */
    bool (*finish)(const struct channel *channel);
    void (*close)(const struct channel *channel);
};

struct channel channel_of_socket(int fd);

#endif
