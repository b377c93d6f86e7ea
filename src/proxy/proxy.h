/* The proxy: accepts connections and runs each request through its steps on a worker thread.
 *
 * These functions belong to the thread of the loop given to proxy_start(). */
#ifndef PROXY_PROXY_H
#define PROXY_PROXY_H

#include "admin/page.h"
#include "evict/budget.h"
#include "feed/settings.h"
#include "http/gate.h"
#include "http/rules.h"
#include "http/socket.h"
#include "offline/services.h"
#include "tls/authority.h"
#include "wsdl/library.h"

struct proxy_settings {
    struct address address; /* where it listens */
    struct client_settings client;
    const struct url *upstream; /* or NULL */
    struct rules rules;
    struct gate gate;
    struct patterns intercept;
    struct authority *authority;
    enum unannotated unannotated;
    struct feed_settings feeds;
    struct refresh_settings refresh;
    int64_t patience;
    size_t threads;
    const struct deck *deck; /* if set, all traffic is recorded or replayed, and of the services
                                only reach is needed */
    pages_fn *pages;
    void *pages_arg;
    struct journal *journal; /* or NULL */
};

struct proxy;

/* Takes over the listening socket. `settings` and `services` must outlive the proxy. */
struct proxy *proxy_start(struct loop *loop, int socket, const struct proxy_settings *settings,
                          const struct services *services, struct library *library,
                          struct error *err);
/* Later requests use these annotations. The proxy takes its own references. */
void proxy_set_library(struct proxy *proxy, struct library *library);
/* Blocks. Requests under way get `grace` to finish, and then an error. Frees the proxy. */
void proxy_stop(struct proxy *proxy, int64_t grace);

#endif
