/* `serve`: puts the parts together, runs until a signal says otherwise, and takes them apart. */
#include "admin/admin.h"
#include "admin/journal.h"
#include "base/descriptor.h"
#include "catalog/hubs.h"
#include "cli/commands.h"
#include "cli/notifier.h"
#include "cli/state.h"
#include "cli/station.h"
#include "feed/feeds.h"
#include "offline/handshakes.h"
#include "offline/ids.h"
#include "offline/inference.h"
#include "offline/playback.h"

#include <signal.h>

struct server {
    struct station station;
    struct state state;
    struct admin admin;
    struct notifier *notifier; /* or NULL */
};

static void log_library(const struct library *library)
{
    size_t count = library_file_count(library);
    log_line(LOG_INFO, "loaded %zu annotated WSDL%s", count, count == 1 ? "" : "s");
}

/* So that it can be installed before the first client needs it. Without one, queued writes can
 * still be delivered, and plain HTTP be served. */
static void prepare_authority(const struct station *station, const struct library *library)
{
    struct error err;
    bool needed = station->options->intercept.count || library_has_https(library);
    if (!authority_facts(station->settings.authority, &err) && needed)
        log_line(LOG_ERROR, "HTTPS cannot be intercepted: %s", err.text);
}

static void reload(struct station *station)
{
    struct error err;
    struct library *library = load_annotations(station->options, &err);
    if (!library) {
        log_line(LOG_ERROR, "%s; the annotations stay as they were", err.text);
        return;
    }
    prepare_authority(station, library);
    proxy_set_library(station->proxy, library);
    log_library(library);
    library_release(library);
}

static void on_signal(struct station *station, struct caught_signal caught)
{
    if (caught.number == SIGHUP)
        reload(station);
    else if (caught.number != SIGCHLD)
        loop_stop(station->loop);
}

static bool open_stores(struct server *server, struct error *err)
{
    const struct state *state = &server->state;
    const struct options *options = server->station.options;
    struct services *services = &server->station.services;
    services->handshakes = handshakes_open(state_path(state, "handshakes"));
    services->hubs = hubs_new();
    services->queue = queue_open(
        state_path(state, "queue"),
        (struct queue_options){.read_only = state->read_only, .may_be_absent = true}, err);
    if (services->queue)
        services->ids = ids_open(state_path(state, "ids"), err);
    if (services->ids)
        services->feeds = feeds_open(state_path(state, "feeds"), &options->feeds, err);
    if (services->feeds)
        services->cache = cache_open(state_path(state, "cache"), options->limits, err);
    if (services->cache && options->unannotated == UNANNOTATED_INFER)
        services->inference = inference_new(services->cache);
    return services->cache != NULL;
}

static void on_outcome(void *arg, const struct queue_item *item)
{
    struct server *server = arg;
    journal_add_playback(server->admin.journal, item->state);
    notifier_tell(server->notifier, item);
}

/* The last process may have ended before it could tell of these, or have left them in doubt. */
static void start_notifier(struct server *server, const char *command)
{
    struct arena arena = {0};
    struct queue_item *items;
    size_t count = queue_list(server->station.services.queue, &arena, &items);
    server->notifier = notifier_new(command);
    for (size_t i = 0; i < count; i++)
        notifier_tell(server->notifier, &items[i]);
    arena_free(&arena);
}

static void set_up_pages(struct server *server)
{
    struct proxy_settings *settings = &server->station.settings;
    struct admin *admin = &server->admin;
    admin->services = &server->station.services;
    admin->rules = &settings->rules;
    admin->feed_settings = &settings->feeds;
    admin->listen = settings->address;
    admin->asks_password = settings->gate.users != NULL;
    admin->authority = settings->authority = authority_new(server->state.dir);
    admin->journal = settings->journal = journal_new();
    settings->pages = admin_answer;
    settings->pages_arg = admin;
}

static bool start_threads(struct server *server, struct error *err)
{
    struct station *station = &server->station;
    struct services *services = &station->services;
    set_up_pages(server);
    prepare_authority(station, station->library);
    if (station->options->on_failure)
        start_notifier(server, station->options->on_failure);
    services->on_outcome = on_outcome;
    services->arg = server;
    services->playback =
        playback_new(services, &station->settings.client, station->options->playback_timeout, err);
    return services->playback && station_start(station, err);
}

static bool start(struct server *server, struct error *err)
{
    struct station *station = &server->station;
    struct state *state = &server->state;
    descriptor_raise_limit();
    if (!station_open(station, DEFAULT_LISTEN, err) ||
        !state_locate(station->options, state, err) || !state_claim(state, err) ||
        !open_stores(server, err) || !station_listen(station, err))
        return false;
    server->admin.token = state_token(state);
    if (!start_threads(server, err))
        return false;
    state_publish(state, station->address);
    return true;
}

/* Takes a server that has started only in part. */
static void stop(struct server *server)
{
    struct services *services = &server->station.services;
    if (services->playback) {
        playback_stop(services->playback, GRACE_MS);
        state_publish(&server->state, "");
    }
    station_stop(&server->station);
    playback_free(services->playback);
    notifier_free(server->notifier, GRACE_MS);
    handshakes_close(services->handshakes);
    inference_free(services->inference);
    cache_close(services->cache);
    feeds_close(services->feeds);
    hubs_free(services->hubs);
    ids_close(services->ids);
    queue_close(services->queue);
    journal_free(server->admin.journal);
    station_close(&server->station);
}

bool command_serve(const struct options *options, struct error *err)
{
    struct server server = {.station = {.options = options, .on_signal = on_signal}};
    bool started = start(&server, err);
    if (started) {
        log_line(LOG_INFO, "state is in %s", server.state.dir);
        log_library(server.station.library);
        station_announce(&server.station);
        loop_run(server.station.loop);
        log_line(LOG_INFO, "stopping");
    }
    stop(&server);
    return started;
}
