#include "cli/station.h"

#include "cli/state.h"
#include "tls/trust.h"

#include <signal.h>
#include <unistd.h>

static void on_signal(void *arg, unsigned events)
{
    (void)events;
    struct station *station = arg;
    struct caught_signal caught;
    if (signal_source_read(station->signals.fd, &caught))
        station->on_signal(station, caught);
}

static bool catch_signals(struct station *station, struct error *err)
{
    static const int caught[] = {SIGTERM, SIGINT, SIGHUP, SIGCHLD};
    signal(SIGCHLD, SIG_DFL); /* if it was ignored, no child could be waited for */
    station->signals.fd = signal_source_open(caught, COUNT(caught), err);
    if (station->signals.fd < 0)
        return false;
    loop_watch(station->loop, &station->signals, LOOP_READ);
    return true;
}

static bool check_exposure(const struct station *station, const char *listen, struct error *err)
{
    const struct gate *gate = &station->settings.gate;
    if (address_is_loopback(&station->settings.address))
        return true;
    if (gate_is_wide_open(gate))
        log_line(LOG_WARN, "--allow lets anyone who can reach %s use this proxy", listen);
    if (gate->networks || gate->users)
        return true;
    *station->options->exit_status = EXIT_USAGE;
    return FAIL(err,
                "%s is not a loopback address, and would let any machine use this proxy; say who "
                "may with --allow CIDR or --proxy-auth USER:PASSWORD",
                listen);
}

static bool configure(struct station *station, const char *listen, struct error *err)
{
    const struct options *options = station->options;
    struct digest random = digest_random();
    station->settings = (struct proxy_settings){
        .client =
            {
                .parent_proxy = options->parent_proxy,
                .ca_option = "--upstream-ca",
                .via = arena_printf(options->arena, "1.1 soapdish-%.8s", digest_hex(&random).text),
                .connect_timeout = options->connect_timeout,
                .certs = options->certs,
                .rules = options->rules,
            },
        .upstream = options->upstream,
        .rules = options->rules,
        .gate = options->gate,
        .intercept = options->intercept,
        .unannotated = options->unannotated,
        .feeds = options->feeds,
        .refresh = options->refresh,
        .patience = options->patience,
        .threads = options->threads,
    };
    const char **ca_file = &station->settings.client.ca_file;
    return (!options->upstream_ca ||
            (*ca_file = trust_file_as_pem(options->arena, options->upstream_ca, err))) &&
           client_certs_load(options->arena, &options->certs, err) &&
           address_parse(listen, &station->settings.address, err) &&
           check_exposure(station, listen, err);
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
    struct address own = address_for_self(address);
    station->address = arena_text(station->options->arena, str_of(address_host_port(&own).text));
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
    char line[100];
    snprintf(line, sizeof line, "listening on %s",
             address_host_port(&station->settings.address).text);
    if (log_takes_fields())
        log_event(LOG_INFO, NULL, str_of(line));
    else
        fprintf(stderr, "%s\n", line);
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
