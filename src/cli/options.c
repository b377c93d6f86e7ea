/* The table of options. */
#include "cli/options.h"

#include "cli/values.h"

#include <unistd.h>

struct option {
    const char *name;
    const char *argument; /* NULL for a flag */
    enum option_group group;
    reader_fn *read;
    size_t offset;
    const char *initial; /* or NULL */
    const char *help;
};

#define AT(field) offsetof(struct options, field)

static const struct option table[] = {
    {"config", "FILE", OPTIONS_STATE, read_path, AT(config), NULL,
     "an INI file of options and rules"},
    {"state", "DIR", OPTIONS_STATE, read_path, AT(state), NULL,
     "the queue and cache (~/.local/state/soapdish)"},
    {"annotations", "DIR", OPTIONS_POLICY, read_path, AT(annotations), NULL,
     "annotated WSDLs (~/.config/soapdish/annotations)"},
    {"unannotated", "MODE", OPTIONS_POLICY, read_unannotated, AT(unannotated), "reads",
     "for other services: reads, infer, all or tunnel"},
    {"ignore-xpath", "XPATH", OPTIONS_POLICY, read_rule, AT(rules), NULL,
     "leave these nodes out of keys; use local names"},
    {"ignore-field", "PCRE", OPTIONS_POLICY, read_rule, AT(rules), NULL,
     "the same for fields with such names"},
    {"ignore-query", "PCRE", OPTIONS_POLICY, read_rule, AT(rules), NULL,
     "the same for query parameters"},
    {"ignore-header", "PCRE", OPTIONS_POLICY, read_rule, AT(rules), NULL, "the same for headers"},
    {"ignore-cookie", "PCRE", OPTIONS_POLICY, read_rule, AT(rules), NULL, "the same for cookies"},
    {"redact-xpath", "XPATH", OPTIONS_REDACT, read_rule, AT(rules), NULL,
     "keep these nodes' values off the tape too"},
    {"redact-header", "PCRE", OPTIONS_REDACT, read_rule, AT(rules), NULL,
     "the same for headers with such names"},
    {"redact-pattern", "PCRE", OPTIONS_REDACT, read_rule, AT(rules), NULL,
     "the same for any text that matches, or its first group"},
    {"keep-field", "PCRE", OPTIONS_REDACT, read_rule, AT(rules), NULL,
     "do not redact fields and headers for having such names"},
    {"only-new", NULL, OPTIONS_RECORD, read_flag, AT(only_new), NULL,
     "replay what the tape has, and add the rest"},
    {"listen", "HOST:PORT", OPTIONS_SERVE, read_address, AT(listen), NULL,
     "port 0 picks one (" DEFAULT_LISTEN ")"},
    {"allow", "CIDR", OPTIONS_SERVE, read_networks, AT(gate), NULL,
     "serve only clients at these addresses; repeatable"},
    {"proxy-auth", "USER:PASSWORD", OPTIONS_SERVE, read_user, AT(gate), NULL,
     "serve only clients that know this; repeatable"},
    {"intercept", "PCRE", OPTIONS_SERVE, read_hosts, AT(intercept), NULL,
     "decrypt HTTPS to these hosts too; repeatable"},
    {"upstream", "URL", OPTIONS_SERVE, read_base_url, AT(upstream), NULL,
     "also stand in for this origin"},
    {"parent-proxy", "URL", OPTIONS_SERVE, read_proxy, AT(parent_proxy), NULL,
     "reach origins through this proxy"},
    {"upstream-ca", "FILE", OPTIONS_SERVE, read_path, AT(upstream_ca), NULL,
     "trust these certificates instead of the system's"},
    {"client-cert", "HOST=FILE", OPTIONS_SERVE, read_client_cert, AT(certs), NULL,
     "show this certificate to that host; PEM or PKCS #12"},
    {"client-key", "HOST=FILE", OPTIONS_SERVE, read_client_cert, AT(certs), NULL,
     "its key, if that is in another file"},
    {"client-password", "HOST=TEXT", OPTIONS_SERVE, read_client_cert, AT(certs), NULL,
     "the password of its key"},
    {"max-size", "SIZE", OPTIONS_SERVE, read_size, AT(limits.bytes), "1G", "of the cache"},
    {"max-entries", "N", OPTIONS_EVICTION, read_limit, AT(limits.entries), "none", "in the cache"},
    {"retain", "DURATION", OPTIONS_SERVE, read_duration, AT(limits.retain), "30d",
     "how long a reply is kept"},
    {"eviction", "POLICY", OPTIONS_EVICTION, read_eviction, AT(limits.eviction), "predictive",
     "predictive, fa-lru or lru"},
    {"refresh-budget", "PERCENT", OPTIONS_EVICTION, read_percent, AT(refresh.percent), "10",
     "predicted reads to fetch for every 100 made"},
    {"refresh-age", "DURATION", OPTIONS_SERVE, read_duration, AT(refresh.least_age), "1m",
     "a younger reply is not refreshed"},
    {"connect-timeout", "DURATION", OPTIONS_SERVE, read_duration, AT(connect_timeout), "2s",
     "until an origin counts as offline"},
    {"patience", "DURATION", OPTIONS_SERVE, read_duration, AT(patience), "3s",
     "until a slow read gets its stored reply"},
    {"playback-timeout", "DURATION", OPTIONS_SERVE, read_duration, AT(playback_timeout), "2m",
     "until an unanswered write is in doubt"},
    {"feed-interval", "DURATION", OPTIONS_SERVE, read_duration, AT(feeds.interval), "15m",
     "between polls of a feed, at the least"},
    {"feed-max-age", "DURATION", OPTIONS_SERVE, read_duration, AT(feeds.max_age), "1h",
     "an older feed waits for its origin"},
    {"feed-idle", "DURATION", OPTIONS_SERVE, read_duration, AT(feeds.idle), "14d",
     "until an unread feed is no longer polled"},
    {"history-count", "N", OPTIONS_SERVE, read_count, AT(feeds.history_count), "1000",
     "the items kept of each feed"},
    {"history-age", "DURATION", OPTIONS_SERVE, read_duration, AT(feeds.history_age), "30d",
     "how long one is kept after it leaves its feed"},
    {"prefetch-budget", "SIZE", OPTIONS_SERVE, read_size, AT(feeds.prefetch_budget), "50M",
     "a day, for what new items link to"},
    {"on-failure", "COMMAND", OPTIONS_SERVE, read_text, AT(on_failure), NULL,
     "run this when a write needs a person"},
    {"threads", "N", OPTIONS_SERVE, read_threads, AT(threads), NULL,
     "that serve clients (one for each core)"},
    {"log-level", "LEVEL", OPTIONS_SERVE, read_log_level, AT(log_level), "info",
     "error, warn, info or debug"},
    {"log-format", "FORMAT", OPTIONS_SERVE, read_log_format, AT(log_format), "text",
     "text or json"},
    {"header", "'NAME: VALUE'", OPTIONS_HEADER, read_header, AT(headers), NULL,
     "send it with this header; repeatable"},
    {"swap", "TEMPORARY=REAL", OPTIONS_RETRY, read_swap, AT(swaps), NULL,
     "give the server's ID for a temporary one; repeatable"},
    {"url", "URL", OPTIONS_EXPLAIN, read_url, AT(url), NULL, "where the request goes"},
    {"output", "FILE", OPTIONS_ANNOTATE, read_path, AT(output), NULL,
     "or -o: write here, not to standard output"},
    {"merge", "OLD", OPTIONS_ANNOTATE, read_path, AT(merge), NULL,
     "carry over this earlier version's annotations"},
    {"request", "FILE", OPTIONS_FABRICATE, read_path, AT(request), NULL, "answer this request"},
    {"binding", "NAME", OPTIONS_FABRICATE, read_text, AT(binding), NULL,
     "use this binding, not the first that fits"},
    {"fault", "NAME", OPTIONS_FABRICATE, read_text, AT(fault), NULL,
     "print this fault of the operation instead"},
    {"fetch-imports", NULL, OPTIONS_WSDL, read_flag, AT(fetch_imports), NULL,
     "download what the WSDL imports by URL"},
    {"json", NULL, OPTIONS_JSON, read_flag, AT(json), NULL, "report in JSON"},
};

#define EACH_OPTION(each)                                                                          \
    for (const struct option *(each) = table; (each) < table + COUNT(table); (each)++)

void options_init(struct options *options, struct arena *arena)
{
    long cores = sysconf(_SC_NPROCESSORS_ONLN);
    *options = (struct options){.arena = arena,
                                .threads = cores < 1              ? 1
                                           : cores > MOST_THREADS ? MOST_THREADS
                                                                  : cores};
    EACH_OPTION (option)
        if (option->initial)
            option_set(option, options, option->initial, NULL, NULL);
}

const struct option *option_find(struct str name, unsigned groups)
{
    EACH_OPTION (option)
        if ((option->group & groups) && str_is(name, option->name))
            return option;
    return NULL;
}

bool option_takes_value(const struct option *option)
{
    return option->argument != NULL;
}

bool option_set(const struct option *option, struct options *options, const char *value,
                const char *dir, struct error *err)
{
    return option->read(
        &(struct value){options->arena, value, dir, (char *)options + option->offset, option->name},
        err);
}

void options_print(FILE *out, unsigned groups)
{
    EACH_OPTION (option) {
        if (!(option->group & groups))
            continue;
        int width =
            fprintf(out, "  --%s %s", option->name, option->argument ? option->argument : "");
        fprintf(out, "%*s%s", 31 - width, "", option->help);
        if (option->initial)
            fprintf(out, " (%s)", option->initial);
        fputc('\n', out);
    }
}
