/* What the commands that run a proxy have in common: its loop, signals, settings and socket.
 * It owns its loop, library, reach and `settings.authority`. For the main thread. */
#ifndef CLI_STATION_H
#define CLI_STATION_H

#include "base/signal_source.h"
#include "cli/options.h"
#include "proxy/proxy.h"

#define GRACE_MS 3000 /* for what is under way when it stops */

struct station {
    /* The caller sets these. */
    const struct options *options;
    void (*on_signal)(struct station *station, struct caught_signal caught);

    struct loop *loop;
    struct watch signals;
    struct library *library;
    struct proxy_settings settings; /* the caller may add to these before starting */
    struct services services;       /* likewise; the station sees to `reach` */
    int socket;                     /* until the proxy has it */
    const char *address;            /* HOST:PORT for this machine's clients, once it listens */
    struct proxy *proxy;
};

/* In this order. It catches SIGTERM, SIGINT, SIGHUP and SIGCHLD, so open it before any thread
 * starts. `listen` is used if the options give no address. */
bool station_open(struct station *station, const char *listen, struct error *err);
bool station_listen(struct station *station, struct error *err);
bool station_start(struct station *station, struct error *err);
void station_announce(const struct station *station);
/* These take a station at any stage after station_open(), even one that failed. */
void station_stop(struct station *station);
void station_close(struct station *station);

#endif
