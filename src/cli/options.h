/* Options, from the command line and from the INI file. The main thread reads them. Everything
 * lives in the options' arena, and does not change once the proxy's threads have started. */
#ifndef CLI_OPTIONS_H
#define CLI_OPTIONS_H

#include "base/log.h"
#include "cache/cache.h"
#include "evict/budget.h"
#include "feed/settings.h"
#include "http/gate.h"
#include "http/rules.h"
#include "tls/client_certs.h"
#include "wsdl/policy.h"

#include <stdio.h>

/* A command takes the options of the groups that it names. */
enum option_group {
    OPTIONS_STATE = 1 << 0, /* also --config */
    OPTIONS_POLICY = 1 << 1,
    OPTIONS_SERVE = 1 << 2,
    OPTIONS_JSON = 1 << 3,
    OPTIONS_RETRY = 1 << 4,
    OPTIONS_EXPLAIN = 1 << 5,
    OPTIONS_WSDL = 1 << 6,
    OPTIONS_ANNOTATE = 1 << 7,
    OPTIONS_FABRICATE = 1 << 8,
    OPTIONS_REDACT = 1 << 9,
    OPTIONS_RECORD = 1 << 10,
    OPTIONS_CHILD = 1 << 11, /* no option: what follows "--" is a command */
    OPTIONS_HEADER = 1 << 12,
    OPTIONS_EVICTION = 1 << 13,
};

#define OPTIONS_OF_SERVE (OPTIONS_STATE | OPTIONS_POLICY | OPTIONS_SERVE | OPTIONS_EVICTION)
/* These, less --config, are also the keys of the INI file. */
#define OPTIONS_OF_FILE (OPTIONS_OF_SERVE | OPTIONS_REDACT)

#define DEFAULT_LISTEN "127.0.0.1:8470"
#define EXIT_USAGE 2
#define EXIT_MISS 3

struct options {
    struct arena *arena;
    struct words operands, command;
    int *exit_status; /* a command may set it, if success and failure do not say enough */

    const char *config, *state, *annotations; /* NULL if not given */
    enum unannotated unannotated;
    struct rules rules;

    const char *listen, *parent_proxy, *upstream_ca;
    const struct url *upstream;
    struct gate gate;
    struct patterns intercept;
    struct client_certs certs;
    const char *on_failure; /* or NULL */
    struct cache_limits limits;
    struct refresh_settings refresh;
    struct feed_settings feeds;
    int64_t connect_timeout, patience, playback_timeout;
    uint64_t threads;
    enum log_level log_level;
    enum log_format log_format;

    bool json;
    struct words headers, swaps;
    const struct url *url;

    bool only_new;

    bool fetch_imports;
    const char *output, *merge, *request, *binding, *fault; /* NULL if not given */
};

struct option;

void options_init(struct options *options, struct arena *arena);
/* Reads the arguments that follow the command's name, and then the file that --config names.
 * The command line prevails, or adds to the file if the option is repeatable. */
bool options_read(struct options *options, unsigned groups, char **args, struct error *err);

/* NULL if none of the groups has it. */
const struct option *option_find(struct str name, unsigned groups);
bool option_takes_value(const struct option *option);
/* A relative path in `value` starts at `dir`, unless that is NULL. */
bool option_set(const struct option *option, struct options *options, const char *value,
                const char *dir, struct error *err);
/* A line of help for each. */
void options_print(FILE *out, unsigned groups);

#endif
