/* What listener.c, which minds connections, shares with the exchanges on them. */
#ifndef HTTP_LISTENER_INTERNAL_H
#define HTTP_LISTENER_INTERNAL_H

#include "http/doorway.h"
#include "http/listener.h"
#include "http/mhd_driver.h"

#include <microhttpd.h>

struct daemon {
    struct loop *loop;
    struct MHD_Daemon *mhd; /* NULL once closed */
    struct mhd_driver *driver;
    size_t memory; /* of each connection */
    struct task run;
    struct timer timeout;
};

struct listener {
    struct loop *loop;
    struct daemon lean, roomy; /* by the memory that each of their connections has */
    void (*on_request)(void *, struct exchange *);
    void *arg;
    struct doorway doorway;
    const struct arrival *arriving; /* during MHD_add_connection() */
    const struct passage *passage;  /* likewise; or NULL */
    struct list bridges; /* tunnels from TLS to the plain sockets that libmicrohttpd has */
    struct timer sweep;
    struct list exchanges;
};

struct connection {
    struct peer peer;
    struct arrival arrival;
    struct daemon *daemon;
    struct inbound *unannounced; /* a request whose head is being read */
    unsigned references;         /* libmicrohttpd's, and one for each exchange */
    bool cut_short;              /* it will close while the client may still be sending */
    bool taken;                  /* the socket has become a tunnel's */
};

/* The TCP socket. */
int connection_socket(const struct connection *connection);
void connection_release(struct connection *connection);

/* libmicrohttpd's callbacks, each with the listener as its first argument. */
void *exchange_on_target(void *arg, const char *target, struct MHD_Connection *mhd);
enum MHD_Result exchange_on_progress(void *arg, struct MHD_Connection *mhd, const char *path,
                                     const char *method, const char *version, const char *bytes,
                                     size_t *len, void **context);
void exchange_on_end(void *arg, struct MHD_Connection *mhd, void **context,
                     enum MHD_RequestTerminationCode code);

/* libmicrohttpd may give up on a request's head without saying so. */
void exchange_forget_unannounced(struct connection *connection);

/* For members of `exchanges`. */
bool exchange_awaited(const struct list *link);
void exchange_drop(struct list *link);
/* Call every SWEEP_MS: libmicrohttpd does not notice when a suspended connection's client goes. */
void exchange_check_client(struct list *link);

#define SWEEP_MS 2000

#endif
