#include "cli/station.h"

#include "cli/state.h"

#include <signal.h>
#include <sys/resource.h>
#include <unistd.h>

static void on_signal(void *arg, unsigned events)
{
    (void)events;
    struct station *station = arg;
    struct signalfd_siginfo info;
    if (read(station->signals.fd, &info, sizeof info) == sizeof info)
        station->on_signal(station, &info);
}

static bool catch_signals(struct station *station, struct error *err)
{
    static const int caught[] = {SIGTERM, SIGINT, SIGHUP, SIGCHLD};
    sigset_t set;
    sigemptyset(&set);
    for (size_t i = 0; i < COUNT(caught); i++)
        sigaddset(&set, caught[i]);
    sigprocmask(SIG_BLOCK, &set, NULL);
    signal(SIGCHLD, SIG_DFL); /* if it was ignored, no child could be waited for */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN); /* a file that cannot grow is an error to report */
    station->signals.fd = signalfd(-1, &set, SFD_CLOEXEC | SFD_NONBLOCK);
    if (station->signals.fd < 0)
        return FAIL_ERRNO(err, "cannot catch signals");
    loop_watch(station->loop, &station->signals, LOOP_READ);
    return true;
}

static bool configure(struct station *station, const char *listen, struct error *err)
{
    const struct options *options = station->options;
    struct digest random = digest_random();
    station->settings = (struct proxy_settings){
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
    };
    if (options->upstream_ca && access(options->upstream_ca, R_OK) != 0)
        return FAIL_ERRNO(err, "cannot read %s", options->upstream_ca);
    if (!address_parse(listen, &station->settings.address, err))
        return false;
    return address_is_loopback(&station->settings.address) ||
           FAIL(err, "%s is not a loopback address, and would let any machine use this proxy",
                listen);
}

bool station_open(struct station *station, const char *listen, struct error *err)
{
    const struct options *options = station->options;
    station->signals = (struct watch){.fd = -1, .ready = on_signal, .arg = station};
    station->socket = -1;
    station->loop = loop_new(err);
    if (!station->loop || !catch_signals(station, err) ||
        !configure(station, options->listen ? options->listen : listen, err))
        return false;
    station->services.reach = reach_new(station->loop, &station->settings.client);
    station->library = load_annotations(options, err);
    return station->library != NULL;
}

bool station_listen(struct station *station, struct error *err)
{
    struct address *address = &station->settings.address;
    station->socket = socket_listen(address, err);
    station->address = arena_text(station->options->arena, str_of(address_host_port(address).text));
    return station->socket >= 0;
}

bool station_start(struct station *station, struct error *err)
{
    station->proxy = proxy_start(station->loop, station->socket, &station->settings,
                                 &station->services, station->library, err);
    station->socket = -1;
    return station->proxy != NULL;
}

void station_announce(const struct station *station)
{
    fprintf(stderr, "listening on %s\n", station->address);
}

void station_raise_limits(void)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) == 0) {
        limit.rlim_cur = limit.rlim_max;
        setrlimit(RLIMIT_NOFILE, &limit);
    }
}

void station_stop(struct station *station)
{
    if (station->proxy)
        proxy_stop(station->proxy, GRACE_MS);
    station->proxy = NULL;
}

void station_close(struct station *station)
{
    reach_free(station->services.reach);
    authority_free(station->settings.authority);
    library_release(station->library);
    loop_free(station->loop);
    if (station->socket >= 0)
        close(station->socket);
    if (station->signals.fd >= 0)
        close(station->signals.fd);
}
