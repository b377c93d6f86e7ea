#include "cli/values.h"

#include "base/text.h"
#include "cli/options.h"
#include "cli/rule_keys.h"
#include "http/socket.h"

#include <stdlib.h>
#include <string.h>

bool read_flag(const struct value *value, struct error *err)
{
    (void)err;
    *(bool *)value->field = true;
    return true;
}

bool read_text(const struct value *value, struct error *err)
{
    *(const char **)value->field = value->text;
    return *value->text || FAIL(err, "it is empty");
}

bool read_path(const struct value *value, struct error *err)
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

bool read_address(const struct value *value, struct error *err)
{
    struct address address;
    *(const char **)value->field = value->text;
    return address_parse(value->text, &address, err);
}

bool read_url(const struct value *value, struct error *err)
{
    struct url *url = ARENA_NEW(value->arena, struct url);
    *(const struct url **)value->field = url;
    return url_parse(value->arena, value->text, url, err);
}

bool read_base_url(const struct value *value, struct error *err)
{
    return read_url(value, err) &&
           (!strpbrk(value->text, "?#") || FAIL(err, "the URL may have a path, but no query"));
}

bool read_proxy(const struct value *value, struct error *err)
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

bool read_networks(const struct value *value, struct error *err)
{
    return gate_add_networks(value->arena, value->field, value->text, err);
}

bool read_user(const struct value *value, struct error *err)
{
    return gate_add_user(value->arena, value->field, value->text, err);
}

bool read_hosts(const struct value *value, struct error *err)
{
    struct patterns *patterns = value->field;
    if (strstr(value->text, "://"))
        return FAIL(err, "it is matched against a host's name alone, not a URL");
    if (str_starts(str_of(value->text), "*."))
        return FAIL(err, "it is a regular expression; for *.example.com write '\\.example\\.com$'");
    const struct pattern *pattern = pattern_compile(value->arena, value->text, PATTERN_NOCASE, err);
    patterns->items =
        arena_extend(value->arena, patterns->items, patterns->count, sizeof(struct pattern *));
    patterns->items[patterns->count++] = pattern;
    return pattern && (*value->text || FAIL(err, "it is empty; '.' matches every host"));
}

/* HOST=VALUE, for one of the three parts of a host's client certificate. */
bool read_client_cert(const struct value *value, struct error *err)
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

bool read_header(const struct value *value, struct error *err)
{
    struct header field;
    words_add(value->arena, value->field, value->text);
    return header_parse(value->arena, str_of(value->text), &field) ||
           FAIL(err, "a header must have the form 'NAME: VALUE', on one line");
}

bool read_swap(const struct value *value, struct error *err)
{
    struct str real = str_of(value->text), temporary = str_cut(&real, "=");
    words_add(value->arena, value->field, value->text);
    return (temporary.len && real.len) || FAIL(err, "it must have the form TEMPORARY=REAL");
}

/* Each makes a rule of its own, for every URL. */
bool read_rule(const struct value *value, struct error *err)
{
    struct rule *rule = rule_add(value->arena, value->field, value->name);
    return rule_set(value->arena, rule, "match", "", err) &&
           rule_set(value->arena, rule, value->name, value->text, err);
}

bool read_duration(const struct value *value, struct error *err)
{
    return text_to_duration(value->text, value->field, err) &&
           (*(int64_t *)value->field > 0 || FAIL(err, "it must be more than zero"));
}

bool read_size(const struct value *value, struct error *err)
{
    return text_to_size(value->text, value->field, err) &&
           (*(uint64_t *)value->field > 0 || FAIL(err, "it must be more than zero"));
}

bool read_count(const struct value *value, struct error *err)
{
    uint64_t *count = value->field;
    return (str_to_u64(str_of(value->text), count) && *count > 0) ||
           FAIL(err, "'%s' is not a whole number above zero", value->text);
}

bool read_limit(const struct value *value, struct error *err)
{
    *(uint64_t *)value->field = 0;
    return str_is_nocase(str_of(value->text), "none") || read_count(value, err);
}

bool read_threads(const struct value *value, struct error *err)
{
    return read_count(value, err) &&
           (*(uint64_t *)value->field <= MOST_THREADS || FAIL(err, "the most is %d", MOST_THREADS));
}

bool read_unannotated(const struct value *value, struct error *err)
{
    static const enum unannotated modes[] = {UNANNOTATED_READS, UNANNOTATED_INFER, UNANNOTATED_ALL,
                                             UNANNOTATED_TUNNEL};
    int choice;
    if (!text_to_choice(value->text, "reads|infer|all|tunnel", &choice, err))
        return false;
    *(enum unannotated *)value->field = modes[choice];
    return true;
}

bool read_log_level(const struct value *value, struct error *err)
{
    int choice;
    if (!text_to_choice(value->text, "error|warn|info|debug", &choice, err))
        return false;
    *(enum log_level *)value->field = (enum log_level)choice;
    return true;
}

bool read_log_format(const struct value *value, struct error *err)
{
    int choice;
    if (!text_to_choice(value->text, "text|json", &choice, err))
        return false;
    *(enum log_format *)value->field = (enum log_format)choice;
    return true;
}

bool read_eviction(const struct value *value, struct error *err)
{
    int choice;
    if (!text_to_choice(value->text, EVICTION_NAMES, &choice, err))
        return false;
    *(enum eviction *)value->field = (enum eviction)choice;
    return true;
}

bool read_percent(const struct value *value, struct error *err)
{
    struct str text = str_of(value->text);
    uint64_t *percent = value->field;
    text.len -= str_ends_nocase(text, "%");
    return (str_to_u64(text, percent) && *percent <= 100) ||
           FAIL(err, "'%s' is not a whole number from 0 to 100", value->text);
}
