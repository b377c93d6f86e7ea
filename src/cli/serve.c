/* `serve`: puts the parts together, runs until a signal says otherwise, and takes them apart. */
#include "admin/admin.h"
#include "cli/commands.h"
#include "cli/state.h"
#include "offline/ids.h"
#include "offline/inference.h"
#include "offline/playback.h"
#include "proxy/proxy.h"

#include <signal.h>
#include <sys/resource.h>
#include <sys/signalfd.h>
#include <unistd.h>

#define GRACE_MS 3000

struct server {
    const struct options *options;
    struct state state;
    struct library *library;
    struct loop *loop;
    struct watch signals;
    int socket; /* until the proxy has it */
    struct proxy_settings settings;
    struct services services;
    struct admin admin;
    struct proxy *proxy;
};

/* Signals */

static void log_library(const struct library *library)
{
    size_t count = library_file_count(library);
    log_line(LOG_INFO, "loaded %zu annotated WSDL%s", count, count == 1 ? "" : "s");
}

static void reload(struct server *server)
{
    struct error err;
    struct library *library = load_annotations(server->options, &err);
    if (!library) {
        log_line(LOG_ERROR, "%s; the annotations stay as they were", err.text);
        return;
    }
    proxy_set_library(server->proxy, library);
    log_library(library);
    library_release(library);
}

static void on_signal(void *arg, unsigned events)
{
    (void)events;
    struct server *server = arg;
    struct signalfd_siginfo info;
    if (read(server->signals.fd, &info, sizeof info) != sizeof info)
        return;
    if (info.ssi_signo == SIGHUP)
        reload(server);
    else
        loop_stop(server->loop);
}

/* Before any thread starts, so that all inherit the mask. */
static bool catch_signals(struct server *server, struct error *err)
{
    static const int caught[] = {SIGTERM, SIGINT, SIGHUP};
    sigset_t set;
    sigemptyset(&set);
    for (size_t i = 0; i < COUNT(caught); i++)
        sigaddset(&set, caught[i]);
    sigprocmask(SIG_BLOCK, &set, NULL);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN); /* a file that cannot grow is an error to report */
    server->signals.fd = signalfd(-1, &set, SFD_CLOEXEC | SFD_NONBLOCK);
    if (server->signals.fd < 0)
        return FAIL_ERRNO(err, "cannot catch signals");
    loop_watch(server->loop, &server->signals, LOOP_READ);
    return true;
}

/* Starting */

static void raise_descriptor_limit(void)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) == 0) {
        limit.rlim_cur = limit.rlim_max;
        setrlimit(RLIMIT_NOFILE, &limit);
    }
}

static bool configure(struct server *server, struct error *err)
{
    const struct options *options = server->options;
    struct digest random = digest_random();
    server->settings = (struct proxy_settings){
        .client =
            {
                .parent_proxy = options->parent_proxy,
                .ca_file = options->upstream_ca,
                .via = arena_printf(options->arena, "1.1 soapdish-%.8s", digest_hex(&random).text),
                .connect_timeout = options->connect_timeout,
            },
        .upstream = options->upstream,
        .rules = options->rules,
        .unannotated = options->unannotated,
        .patience = options->patience,
        .threads = options->threads,
        .pages = admin_answer,
        .pages_arg = &server->admin,
    };
    if (options->upstream_ca && access(options->upstream_ca, R_OK) != 0)
        return FAIL_ERRNO(err, "cannot read %s", options->upstream_ca);
    if (!address_parse(options->listen, &server->settings.address, err))
        return false;
    return address_is_loopback(&server->settings.address) ||
           FAIL(err, "%s is not a loopback address, and would let any machine use this proxy",
                options->listen);
}

static bool open_stores(struct server *server, struct error *err)
{
    const struct state *state = &server->state;
    struct services *services = &server->services;
    services->queue = queue_open(state_path(state, "queue"), (struct queue_options){0}, err);
    if (services->queue)
        services->ids = ids_open(state_path(state, "ids"), err);
    if (services->ids)
        services->cache = cache_open(state_path(state, "cache"), server->options->limits, err);
    return services->cache != NULL;
}

static bool open_socket(struct server *server, struct error *err)
{
    server->socket = socket_listen(&server->settings.address, err);
    server->admin.services = &server->services;
    server->admin.listen = arena_text(server->options->arena,
                                      str_of(address_host_port(&server->settings.address).text));
    return server->socket >= 0 && state_token(&server->state, &server->admin.token, err);
}

static bool start_threads(struct server *server, struct error *err)
{
    struct services *services = &server->services;
    const struct client_settings *client = &server->settings.client;
    if (server->options->unannotated == UNANNOTATED_INFER)
        services->inference = inference_new(services->cache);
    services->reach = reach_new(server->loop, client);
    services->playback = playback_new(services, client, server->options->playback_timeout, err);
    if (!services->playback)
        return false;
    server->proxy = proxy_start(server->loop, server->socket, &server->settings, services,
                                server->library, err);
    server->socket = -1;
    return server->proxy != NULL;
}

static bool start(struct server *server, struct error *err)
{
    raise_descriptor_limit();
    server->loop = loop_new(err);
    if (!server->loop || !catch_signals(server, err) || !configure(server, err))
        return false;
    server->library = load_annotations(server->options, err);
    return server->library && state_locate(server->options, &server->state, err) &&
           state_claim(&server->state, err) && open_stores(server, err) &&
           open_socket(server, err) && start_threads(server, err) &&
           state_publish(&server->state, server->admin.listen, err);
}

/* Stopping */

/* Takes a server that has started only in part. */
static void stop(struct server *server)
{
    struct services *services = &server->services;
    if (services->playback)
        playback_stop(services->playback, GRACE_MS);
    if (server->proxy) {
        state_publish(&server->state, "", NULL);
        proxy_stop(server->proxy, GRACE_MS);
    }
    playback_free(services->playback);
    reach_free(services->reach);
    inference_free(services->inference);
    cache_close(services->cache);
    ids_close(services->ids);
    queue_close(services->queue);
    library_release(server->library);
    loop_free(server->loop);
    if (server->socket >= 0)
        close(server->socket);
    if (server->signals.fd >= 0)
        close(server->signals.fd);
}

bool command_serve(const struct options *options, struct error *err)
{
    struct server server = {
        .options = options,
        .signals = {.fd = -1, .ready = on_signal, .arg = &server},
        .socket = -1,
    };
    bool started = start(&server, err);
    if (started) {
        log_line(LOG_INFO, "state is in %s", server.state.dir);
        log_library(server.library);
        fprintf(stderr, "listening on %s\n", server.admin.listen);
        loop_run(server.loop);
        log_line(LOG_INFO, "stopping");
    }
    stop(&server);
    return started;
}
