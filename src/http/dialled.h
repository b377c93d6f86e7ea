/* The sockets that libcurl has opened for a client, since it names a connection only by its ends.
 *
 * It belongs to the client's thread, and starts zeroed. It owns none of the sockets, and may go on
 * listing one that libcurl has closed without telling. */
#ifndef HTTP_DIALLED_H
#define HTTP_DIALLED_H

#include <stdbool.h>
#include <stddef.h>

struct dialled {
    int *ports; /* our end's, by descriptor */
    size_t count;
};

struct ends {
    const char *remote_ip;
    int remote_port, local_port;
};

void dialled_add(struct dialled *dialled, int fd);
void dialled_remove(struct dialled *dialled, int fd);
void dialled_free(struct dialled *dialled);

/* The connection's descriptor, or -1. */
int dialled_find(struct dialled *dialled, const struct ends *ends);
/* Shuts the connection down if bytes are waiting on it, and says whether it has. If so, nothing
 * can be sent on it any more. */
bool dialled_cut_if_unread(struct dialled *dialled, const struct ends *ends);

#endif
