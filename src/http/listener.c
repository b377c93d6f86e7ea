/* Runs libmicrohttpd on a loop, and keeps track of its connections. */
#include "http/listener_internal.h"

#include "base/log.h"
#include "http/tunnel.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define IDLE_LIMIT_S 300U
#define MOST_CONNECTIONS 65536U
/* A connection's memory holds a request's head, a second copy of its cookies, and the response's
 * head. libmicrohttpd clears all of it after each request, which keeps it resident and can take as
 * long as the request. So only a connection that opens with a long head has room for all three to
 * be at their limit, and the rest for one. It rounds the size up to whole pages. */
#define ROOMY_MEMORY (3 * HEADERS_LIMIT + ((size_t)16 << 10))
#define LEAN_MEMORY (HEADERS_LIMIT + ((size_t)12 << 10))

static void run_daemon(void *arg)
{
    struct daemon *daemon = arg;
    MHD_UNSIGNED_LONG_LONG delay;
    log_hold(true);
    mhd_driver_run(daemon->driver);
    log_hold(false);
    if (MHD_get_timeout(daemon->mhd, &delay) == MHD_YES)
        timer_start(daemon->loop, &daemon->timeout, (int64_t)delay);
}

static struct daemon *daemon_for(struct listener *listener, const struct arrival *arrival)
{
    return arrival->is_brief ? &listener->lean : &listener->roomy;
}

static void sweep(void *arg)
{
    struct listener *listener = arg;
    LIST_EACH (link, &listener->exchanges)
        exchange_check_client(link);
    if (!list_empty(&listener->exchanges))
        timer_start(listener->loop, &listener->sweep, SWEEP_MS);
}

int connection_socket(const struct connection *connection)
{
    const struct arrival *arrival = &connection->arrival;
    return arrival->real_fd >= 0 ? arrival->real_fd : arrival->fd;
}

void connection_release(struct connection *connection)
{
    if (--connection->references > 0)
        return;
    private_pool_free(connection->peer.pool);
    free(connection->peer.origin);
    free(connection->peer.client);
    free(connection);
}

/* libmicrohttpd is about to close its descriptor. */
static void see_off(struct listener *listener, const struct connection *connection)
{
    const struct arrival *arrival = &connection->arrival;
    int unread = 0, copy;
    if (arrival->pair_fd >= 0) {
        char reply[4096];
        ssize_t len = recv(arrival->pair_fd, reply, sizeof reply, 0);
        close(arrival->pair_fd);
        if (!connection->taken)
            doorway_dismiss(&listener->doorway, arrival->real_fd,
                            (struct str){reply, len > 0 ? (size_t)len : 0});
    } else if (!connection->taken && ioctl(arrival->fd, FIONREAD, &unread) == 0 &&
               (unread > 0 || connection->cut_short) &&
               (copy = fcntl(arrival->fd, F_DUPFD_CLOEXEC, 0)) >= 0) {
        doorway_dismiss(&listener->doorway, copy, str_of(""));
    }
    if (arrival->pair_fd < 0 && arrival->real_fd >= 0)
        close(arrival->real_fd);
}

static struct connection *connection_new(const struct arrival *arrival,
                                         const struct passage *passage)
{
    struct connection *connection = xalloc(sizeof *connection);
    connection->arrival = *arrival;
    connection->references = 1;
    connection->peer = (struct peer){
        .address = arrival->address,
        .reached = socket_address(connection_socket(connection)),
        .name = address_host(&arrival->address),
        .origin = passage ? xstrdup(passage->origin) : NULL,
        .client = passage ? xstrdup(passage->client) : NULL,
    };
    return connection;
}

static void on_connection(void *arg, struct MHD_Connection *mhd, void **context,
                          enum MHD_ConnectionNotificationCode code)
{
    (void)mhd;
    struct listener *listener = arg;
    struct connection *connection = *context;
    if (code == MHD_CONNECTION_NOTIFY_STARTED) {
        *context = connection = connection_new(listener->arriving, listener->passage);
        connection->daemon = daemon_for(listener, listener->arriving);
        listener->arriving = NULL;
    } else if (connection) {
        see_off(listener, connection);
        exchange_forget_unannounced(connection);
        connection_release(connection);
    }
}

static void enter(void *arg, const struct arrival *arrival)
{
    struct listener *listener = arg;
    struct daemon *daemon = daemon_for(listener, arrival);
    listener->arriving = arrival;
    MHD_add_connection(daemon->mhd, arrival->fd, (const struct sockaddr *)&arrival->address.storage,
                       arrival->address.len);
    bool refused = listener->arriving != NULL; /* and `fd` closed */
    if (refused && arrival->pair_fd >= 0)
        close(arrival->pair_fd);
    if (refused && arrival->real_fd >= 0)
        close(arrival->real_fd);
    listener->arriving = NULL;
    task_defer(listener->loop, &daemon->run);
}

static struct MHD_Daemon *start_mhd(struct listener *listener, size_t memory)
{
    /* TURBO makes it close a socket without shutdown(), so a duplicate can live on as a tunnel. */
    unsigned flags = MHD_DRIVER_FLAG | MHD_USE_NO_LISTEN_SOCKET | MHD_ALLOW_SUSPEND_RESUME |
                     MHD_USE_TURBO | MHD_USE_SUPPRESS_DATE_NO_CLOCK;
    /* clang-format off */
    return MHD_start_daemon(flags, 0, NULL, NULL, exchange_on_progress, listener,
                            MHD_OPTION_URI_LOG_CALLBACK, exchange_on_target, listener,
                            MHD_OPTION_NOTIFY_COMPLETED, exchange_on_end, listener,
                            MHD_OPTION_NOTIFY_CONNECTION, on_connection, listener,
                            MHD_OPTION_CONNECTION_MEMORY_LIMIT, memory,
                            MHD_OPTION_CONNECTION_LIMIT, MOST_CONNECTIONS,
                            MHD_OPTION_CONNECTION_TIMEOUT, IDLE_LIMIT_S,
                            MHD_OPTION_END);
    /* clang-format on */
}

static bool start_daemon(struct listener *listener, struct daemon *daemon, size_t memory)
{
    *daemon = (struct daemon){
        .loop = listener->loop,
        .mhd = start_mhd(listener, memory),
        .memory = memory,
        .run = {.run = run_daemon, .arg = daemon},
        .timeout = {.run = run_daemon, .arg = daemon},
    };
    if (!daemon->mhd)
        return false;
    daemon->driver = mhd_driver_new(daemon->loop, daemon->mhd, &daemon->run);
    return true;
}

static void stop_daemon(struct daemon *daemon)
{
    if (!daemon->mhd)
        return;
    mhd_driver_free(daemon->driver);
    MHD_stop_daemon(daemon->mhd);
    daemon->mhd = NULL;
    task_cancel(&daemon->run);
    timer_cancel(daemon->loop, &daemon->timeout);
}

struct listener *listener_new(struct loop *loop, void (*on_request)(void *, struct exchange *),
                              void *arg, struct error *err)
{
    struct listener *listener = xalloc(sizeof *listener);
    *listener = (struct listener){
        .loop = loop,
        .on_request = on_request,
        .arg = arg,
        .doorway = {.loop = loop, .enter = enter, .arg = listener},
        .sweep = {.run = sweep, .arg = listener},
    };
    list_init(&listener->doorway.guests);
    list_init(&listener->exchanges);
    list_init(&listener->bridges);
    if (start_daemon(listener, &listener->lean, LEAN_MEMORY) &&
        start_daemon(listener, &listener->roomy, ROOMY_MEMORY))
        return listener;
    error_set_errno(err, "cannot start libmicrohttpd");
    listener_free(listener);
    return NULL;
}

void listener_adopt(struct listener *listener, int fd, const struct address *address)
{
    doorway_admit(&listener->doorway, fd, address);
}

/* libmicrohttpd could decrypt by itself, but would not say why a client refuses to. */
static bool build_bridge(struct listener *listener, const struct passage *passage,
                         struct arrival *arrival)
{
    int pair[2];
    if (!socket_pair(pair)) {
        log_line(LOG_ERROR, "cannot serve a connection to %s: %s", passage->origin,
                 strerror(errno));
        passage->channel.kind->close(&passage->channel);
        return false;
    }
    arrival->fd = pair[0];
    arrival->real_fd = fcntl(passage->channel.fd, F_DUPFD_CLOEXEC, 0);
    tunnel_start(listener->loop, &listener->bridges,
                 (struct tunnel_end){.channel = passage->channel},
                 (struct tunnel_end){channel_of_socket(pair[1]), passage->first});
    return true;
}

void listener_adopt_passage(struct listener *listener, const struct passage *passage)
{
    struct arrival arrival = {passage->peer->address, passage->channel.fd, -1, -1, false};
    if (!listener->lean.mhd) {
        passage->channel.kind->close(&passage->channel);
    } else if (!passage->decrypted || build_bridge(listener, passage, &arrival)) {
        listener->passage = passage;
        enter(listener, &arrival);
        listener->passage = NULL;
    }
}

bool listener_busy(const struct listener *listener)
{
    LIST_EACH (link, &listener->exchanges)
        if (exchange_awaited(link))
            return true;
    return tunnels_busy(&listener->bridges);
}

void listener_close(struct listener *listener)
{
    if (!listener->lean.mhd)
        return;
    LIST_EACH (link, &listener->exchanges)
        exchange_drop(link);
    stop_daemon(&listener->lean);
    stop_daemon(&listener->roomy);
    doorway_clear(&listener->doorway);
    tunnels_close(&listener->bridges);
    timer_cancel(listener->loop, &listener->sweep);
}

bool listener_drained(const struct listener *listener)
{
    return list_empty(&listener->exchanges);
}

void listener_free(struct listener *listener)
{
    if (listener)
        listener_close(listener);
    free(listener);
}
