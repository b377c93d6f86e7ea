#include "http/secure_channel.h"

#include "tls/certificate.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

struct secure {
    gnutls_session_t session;
    struct leaf *leaf;
};

static gnutls_session_t session_of(const struct channel *channel)
{
    return ((const struct secure *)channel->state)->session;
}

static ssize_t as_socket_result(ssize_t code)
{
    if (code >= 0)
        return code;
    errno = gnutls_error_is_fatal((int)code) ? ECONNRESET : EAGAIN;
    return -1;
}

/* GnuTLS takes one record at a time from the socket, so `fd` shows whether there is more. */
static ssize_t receive_secure(const struct channel *channel, char *out, size_t room)
{
    ssize_t code = gnutls_record_recv(session_of(channel), out, room);
    /* Many clients close without a word. A request that is cut short shows by its framing. */
    return code == GNUTLS_E_PREMATURE_TERMINATION ? 0 : as_socket_result(code);
}

static ssize_t send_secure(const struct channel *channel, struct str bytes)
{
    return as_socket_result(gnutls_record_send(session_of(channel), bytes.ptr, bytes.len));
}

static bool finish_secure(const struct channel *channel)
{
    if (gnutls_bye(session_of(channel), GNUTLS_SHUT_WR) == GNUTLS_E_AGAIN)
        return false;
    shutdown(channel->fd, SHUT_WR);
    return true;
}

static void close_secure(const struct channel *channel)
{
    struct secure *secure = channel->state;
    gnutls_deinit(secure->session);
    leaf_release(secure->leaf);
    free(secure);
    close(channel->fd);
}

struct channel secure_channel_new(int fd, struct leaf *leaf)
{
    static const struct channel_kind kind = {receive_secure, send_secure, finish_secure,
                                             close_secure};
    gnutls_datum_t protocol = datum_of(str_of("http/1.1"));
    struct secure *secure = xalloc(sizeof *secure);
    secure->leaf = leaf_hold(leaf);
    gnutls_init(&secure->session, GNUTLS_SERVER | GNUTLS_NONBLOCK | GNUTLS_NO_SIGNAL);
    gnutls_set_default_priority(must(secure->session));
    gnutls_credentials_set(secure->session, GNUTLS_CRD_CERTIFICATE, leaf_credentials(leaf));
    gnutls_alpn_set_protocols(secure->session, &protocol, 1, 0);
    gnutls_transport_set_int(secure->session, fd);
    return (struct channel){fd, &kind, secure};
}

enum handshake secure_channel_shake(const struct channel *channel)
{
    gnutls_session_t session = session_of(channel);
    int code = gnutls_handshake(session);
    if (code >= 0)
        return HANDSHAKE_DONE;
    if (!gnutls_error_is_fatal(code))
        return gnutls_record_get_direction(session) ? HANDSHAKE_WRITES : HANDSHAKE_READS;
    if (code == GNUTLS_E_FATAL_ALERT_RECEIVED)
        return gnutls_alert_get(session) == GNUTLS_A_CERTIFICATE_EXPIRED ? HANDSHAKE_OUT_OF_DATE
                                                                         : HANDSHAKE_REFUSED;
    gnutls_alert_send_appropriate(session, code);
    return code == GNUTLS_E_NO_CIPHER_SUITES || code == GNUTLS_E_UNSUPPORTED_VERSION_PACKET ||
                   code == GNUTLS_E_NO_COMMON_KEY_SHARE
               ? HANDSHAKE_INCOMPATIBLE
               : HANDSHAKE_REFUSED;
}

void secure_channel_name(const struct channel *channel, char *name, size_t size)
{
    unsigned type;
    if (gnutls_server_name_get(session_of(channel), name, &size, &type, 0) < 0)
        *name = '\0';
}
