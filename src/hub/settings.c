#include "hub/settings.h"

#include "base/ini_file.h"
#include "http/socket.h"
#include "hub/schema.h"

#define HUB_KEY(name, type, field)                                                                 \
    {                                                                                              \
        name, type, false, offsetof(struct hub_settings, field)                                    \
    }

static const struct hub_settings defaults = {
    .merchant_timeout = 30000,
    .client_timeout = 60000,
    .order_timeout = 30000,
    .heartbeat = 5000,
    .query_lifetime = 3600000,
    .optimise_interval = 600000,
    .max_clients = 10000,
    .max_queries = 10000,
    .max_total_queries = 1000000,
    .max_query_steps = 10000000,
    .max_rows = 1000000,
};

static const struct ini_key hub_keys[] = {
    HUB_KEY("merchant-timeout", INI_DURATION, merchant_timeout),
    HUB_KEY("client-timeout", INI_DURATION, client_timeout),
    HUB_KEY("order-timeout", INI_DURATION, order_timeout),
    HUB_KEY("heartbeat", INI_DURATION, heartbeat),
    HUB_KEY("query-lifetime", INI_DURATION, query_lifetime),
    HUB_KEY("optimise-interval", INI_DURATION, optimise_interval),
    HUB_KEY("max-clients", INI_COUNT, max_clients),
    HUB_KEY("max-queries", INI_COUNT, max_queries),
    HUB_KEY("max-total-queries", INI_COUNT, max_total_queries),
    HUB_KEY("max-query-steps", INI_COUNT, max_query_steps),
    HUB_KEY("max-rows", INI_COUNT, max_rows),
    HUB_KEY("tls-cert", INI_PATH, tls_cert),
    HUB_KEY("tls-key", INI_PATH, tls_key),
    HUB_KEY("order-ca", INI_PATH, order_ca),
    {0},
};

static const struct ini_key merchant_keys[] = {
    {"secret", INI_TEXT, true, offsetof(struct merchant_settings, secret)},
    {"name", INI_TEXT, false, offsetof(struct merchant_settings, name)},
    {"order-url", INI_TEXT, false, offsetof(struct merchant_settings, order_address)},
    {0},
};

const struct merchant_settings *hub_settings_find(const struct hub_settings *settings,
                                                  const char *id)
{
    for (size_t i = 0; i < settings->merchant_count; i++)
        if (text_equal(settings->merchants[i].id, id))
            return &settings->merchants[i];
    return NULL;
}

static bool is_loopback(const char *host)
{
    struct address address;
    return text_equal(host, "localhost") ||
           (address_from_host(host, &address) && address_is_loopback(&address));
}

static bool check_merchant(struct arena *arena, const struct hub_settings *settings,
                           struct merchant_settings *merchant, struct error *err)
{
    struct url *url = &merchant->order_url;
    if (!merchant_id_check(merchant->id, err))
        return false;
    if (hub_settings_find(settings, merchant->id))
        return FAIL(err, "[merchant %s] is given twice", merchant->id);
    if (!merchant->order_address)
        return true;
    if (!url_parse(arena, merchant->order_address, url, err))
        return FAIL_WITHIN(err, "order-url");
    return url->secure || is_loopback(url_bare_host(arena, url)) ||
           FAIL(err,
                "order-url must be https, unless it is on loopback: orders carry payment data");
}

static bool add_merchant(const struct ini_file *file, const struct ini_section *section,
                         struct hub_settings *settings, struct error *err)
{
    struct merchant_settings merchant = {.id = section->name, .name = section->name};
    if (!ini_section_fill(file, section, merchant_keys, &merchant, err))
        return false;
    if (!check_merchant(file->arena, settings, &merchant, err))
        return FAIL_AT(file, section->line, err);
    settings->merchants =
        arena_extend(file->arena, settings->merchants, settings->merchant_count, sizeof merchant);
    settings->merchants[settings->merchant_count++] = merchant;
    return true;
}

static bool take_section(const struct ini_file *file, const struct ini_section *section,
                         void *settings, struct error *err)
{
    if (text_equal(section->kind, "hub"))
        return ini_section_fill(file, section, hub_keys, settings, err);
    if (text_equal(section->kind, "merchant"))
        return add_merchant(file, section, settings, err);
    error_set(err, "expected [hub] or [merchant ID]");
    return FAIL_AT(file, section->line, err);
}

bool hub_settings_read(struct arena *arena, const char *path, struct hub_settings *settings,
                       struct error *err)
{
    *settings = defaults;
    if (!ini_file_each(arena, path, take_section, settings, err))
        return false;
    return !settings->tls_key || settings->tls_cert ||
           FAIL(err, "%s: there is a tls-key but no tls-cert", path);
}
