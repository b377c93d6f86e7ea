/* The server's end of TLS, on GnuTLS. As channel.h. */
#ifndef HTTP_SECURE_CHANNEL_H
#define HTTP_SECURE_CHANNEL_H

#include "http/channel.h"
#include "tls/authority.h"

/* Takes over the socket, and holds the leaf. Shake hands before using it. */
struct channel secure_channel_new(int fd, struct leaf *leaf);

enum handshake {
    HANDSHAKE_DONE,
    HANDSHAKE_READS, /* call again once the socket is readable */
    HANDSHAKE_WRITES,
    /* Failures: */
    HANDSHAKE_INCOMPATIBLE, /* there is no version or cipher in common */
    HANDSHAKE_OUT_OF_DATE,  /* the client says that of the certificate */
    HANDSHAKE_REFUSED,
};

enum handshake secure_channel_shake(const struct channel *channel);
/* The name that the client asked for, in `name`; empty if it gave none. */
void secure_channel_name(const struct channel *channel, char *name, size_t size);

#endif
