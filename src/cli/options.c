/* The table of options, and how each kind of value is read. */
#include "cli/options.h"

#include "base/text.h"
#include "cli/rule_keys.h"
#include "http/socket.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define MOST_THREADS 256

/* A value on its way into a field of the options. */
struct value {
    struct arena *arena;
    const char *text;
    const char *dir;
    void *field;
    const char *name; /* of the option */
};

struct option {
    const char *name;
    const char *argument; /* NULL for a flag */
    enum option_group group;
    bool (*read)(const struct value *value, struct error *err);
    size_t offset;
    const char *initial; /* or NULL */
    const char *help;
};

static bool read_flag(const struct value *value, struct error *err)
{
    (void)err;
    *(bool *)value->field = true;
    return true;
}

static bool read_text(const struct value *value, struct error *err)
{
    *(const char **)value->field = value->text;
    return *value->text || FAIL(err, "it is empty");
}

static bool read_path(const struct value *value, struct error *err)
{
    const char *text = value->text, *home = getenv("HOME");
    if (!*text)
        return FAIL(err, "the path is empty");
    if (home && str_starts(str_of(text), "~/"))
        text = arena_printf(value->arena, "%s%s", home, text + 1);
    else if (value->dir && *text != '/')
        text = arena_printf(value->arena, "%s/%s", value->dir, text);
    *(const char **)value->field = text;
    return true;
}

static bool read_address(const struct value *value, struct error *err)
{
    struct address address;
    *(const char **)value->field = value->text;
    return address_parse(value->text, &address, err);
}

static bool read_url(const struct value *value, struct error *err)
{
    struct url *url = ARENA_NEW(value->arena, struct url);
    *(const struct url **)value->field = url;
    return url_parse(value->arena, value->text, url, err);
}

static bool read_base_url(const struct value *value, struct error *err)
{
    return read_url(value, err) &&
           (!strpbrk(value->text, "?#") || FAIL(err, "the URL may have a path, but no query"));
}

static bool read_proxy(const struct value *value, struct error *err)
{
    const char *text = value->text;
    if (!strstr(text, "://"))
        text = arena_printf(value->arena, "http://%s", text);
    if (!str_starts_nocase(str_of(text), "http://"))
        return FAIL(err, "the URL must start with http://");
    const char *at = strrchr(text, '@');
    struct url url;
    *(const char **)value->field = text;
    return url_parse(value->arena, at ? arena_printf(value->arena, "http://%s", at + 1) : text,
                     &url, err);
}

static bool read_networks(const struct value *value, struct error *err)
{
    return gate_add_networks(value->arena, value->field, value->text, err);
}

static bool read_user(const struct value *value, struct error *err)
{
    return gate_add_user(value->arena, value->field, value->text, err);
}

static bool read_hosts(const struct value *value, struct error *err)
{
    struct patterns *patterns = value->field;
    const struct pattern *pattern = pattern_compile(value->arena, value->text, PATTERN_NOCASE, err);
    patterns->items =
        arena_extend(value->arena, patterns->items, patterns->count, sizeof(struct pattern *));
    patterns->items[patterns->count++] = pattern;
    return pattern && (*value->text || FAIL(err, "it is empty; '.' matches every host"));
}

/* HOST=VALUE, for one of the three parts of a host's client certificate. */
static bool read_client_cert(const struct value *value, struct error *err)
{
    struct str rest = str_of(value->text), host = str_trim(str_cut(&rest, "="));
    if (!host.len || !rest.len || str_find(host, "/") < host.len)
        return FAIL(err, "it must start with HOST= or HOST:PORT=");
    struct client_cert *cert = client_certs_entry(value->arena, value->field, host);
    struct value part = *value;
    part.text = arena_text(value->arena, str_trim(rest));
    part.field = text_equal(value->name, "client-cert")  ? &cert->file
                 : text_equal(value->name, "client-key") ? &cert->key_file
                                                         : &cert->password;
    return (part.field == &cert->password ? read_text : read_path)(&part, err);
}

static bool read_header(const struct value *value, struct error *err)
{
    struct header field;
    words_add(value->arena, value->field, value->text);
    return header_parse(value->arena, str_of(value->text), &field) ||
           FAIL(err, "a header must have the form 'NAME: VALUE', on one line");
}

static bool read_swap(const struct value *value, struct error *err)
{
    struct str real = str_of(value->text), temporary = str_cut(&real, "=");
    words_add(value->arena, value->field, value->text);
    return (temporary.len && real.len) || FAIL(err, "it must have the form TEMPORARY=REAL");
}

/* Each makes a rule of its own, for every URL. */
static bool read_rule(const struct value *value, struct error *err)
{
    struct rule *rule = rule_add(value->arena, value->field, value->name);
    return rule_set(value->arena, rule, "match", "", err) &&
           rule_set(value->arena, rule, value->name, value->text, err);
}

static bool read_duration(const struct value *value, struct error *err)
{
    return text_to_duration(value->text, value->field, err) &&
           (*(int64_t *)value->field > 0 || FAIL(err, "it must be more than zero"));
}

static bool read_size(const struct value *value, struct error *err)
{
    return text_to_size(value->text, value->field, err) &&
           (*(uint64_t *)value->field > 0 || FAIL(err, "it must be more than zero"));
}

static bool read_count(const struct value *value, struct error *err)
{
    uint64_t *count = value->field;
    return (str_to_u64(str_of(value->text), count) && *count > 0) ||
           FAIL(err, "'%s' is not a whole number above zero", value->text);
}

static bool read_limit(const struct value *value, struct error *err)
{
    *(uint64_t *)value->field = 0;
    return str_is_nocase(str_of(value->text), "none") || read_count(value, err);
}

static bool read_threads(const struct value *value, struct error *err)
{
    return read_count(value, err) &&
           (*(uint64_t *)value->field <= MOST_THREADS || FAIL(err, "the most is %d", MOST_THREADS));
}

static bool read_unannotated(const struct value *value, struct error *err)
{
    static const enum unannotated modes[] = {UNANNOTATED_READS, UNANNOTATED_INFER, UNANNOTATED_ALL,
                                             UNANNOTATED_TUNNEL};
    int choice;
    if (!text_to_choice(value->text, "reads|infer|all|tunnel", &choice, err))
        return false;
    *(enum unannotated *)value->field = modes[choice];
    return true;
}

static bool read_log_level(const struct value *value, struct error *err)
{
    int choice;
    if (!text_to_choice(value->text, "error|warn|info|debug", &choice, err))
        return false;
    *(enum log_level *)value->field = (enum log_level)choice;
    return true;
}

static bool read_log_format(const struct value *value, struct error *err)
{
    int choice;
    if (!text_to_choice(value->text, "text|json", &choice, err))
        return false;
    *(enum log_format *)value->field = (enum log_format)choice;
    return true;
}

/* There is one policy, so there is nothing to set. */
static bool read_eviction(const struct value *value, struct error *err)
{
    int choice;
    return text_to_choice(value->text, "lru", &choice, err);
}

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
    {"max-entries", "N", OPTIONS_SERVE, read_limit, AT(limits.entries), "none", "in the cache"},
    {"retain", "DURATION", OPTIONS_SERVE, read_duration, AT(limits.retain), "30d",
     "how long a reply is kept"},
    {"eviction", "POLICY", OPTIONS_SERVE, read_eviction, 0, "lru",
     "what leaves a full cache first"},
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
