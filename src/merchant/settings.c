#include "merchant/settings.h"

/* PostgreSQL says when there is news, so there this is only a safeguard. */
#define SQLITE_POLL_MS 20
#define POSTGRESQL_POLL_MS 1000

#define AT(member) offsetof(struct wrapper_settings, member)

static const struct ini_key merchant_keys[] = {
    {"hub", INI_TEXT, true, AT(hub)},
    {"secret", INI_TEXT, true, AT(secret)},
    {"sqlite", INI_PATH, false, AT(sqlite)},
    {"postgresql", INI_TEXT, false, AT(postgresql)},
    {"name", INI_TEXT, false, AT(name)},
    {"hub-ca", INI_PATH, false, AT(hub_ca)},
    {"poll-interval", INI_DURATION, false, AT(poll_interval)},
    {0},
};

static bool settle(struct arena *arena, struct wrapper_settings *settings, struct error *err)
{
    struct url hub;
    if (!merchant_id_check(settings->id, err))
        return false;
    if (!settings->sqlite == !settings->postgresql)
        return FAIL(err, "give either `sqlite`, a file, or `postgresql`, a connection string");
    if (settings->name &&
        !value_check(TABLE_MERCHANTS, MERCHANT_NAME, TEXT_VALUE(settings->name), err))
        return false;
    if (!url_parse(arena, settings->hub, &hub, err))
        return FAIL_WITHIN(err, "hub");
    if (!settings->poll_interval)
        settings->poll_interval = settings->sqlite ? SQLITE_POLL_MS : POSTGRESQL_POLL_MS;
    struct str path = url_path(&hub);
    const char *updates = arena_printf(arena, "%s%.*s%scatalog/updates", hub.origin, STR_ARG(path),
                                       str_ends_nocase(path, "/") ? "" : "/");
    return url_parse(arena, updates, &settings->updates, err);
}

static bool take_section(const struct ini_file *file, const struct ini_section *section, void *arg,
                         struct error *err)
{
    struct wrapper_settings *settings = arg;
    if (str_among(str_of(section->kind), "items offers categories"))
        return mapping_add(&settings->mapping, file, section, err);
    if (!text_equal(section->kind, "merchant") || settings->id) {
        error_set(err, "expected one [merchant ID], and [offers], [items] or [categories]");
        return FAIL_AT(file, section->line, err);
    }
    settings->id = section->name;
    return ini_section_fill(file, section, merchant_keys, settings, err) &&
           (settle(file->arena, settings, err) || FAIL_AT(file, section->line, err));
}

bool wrapper_settings_read(struct arena *arena, const char *path, struct wrapper_settings *settings,
                           struct error *err)
{
    const struct source *sources = settings->mapping.sources;
    *settings = (struct wrapper_settings){0};
    if (!ini_file_each(arena, path, take_section, settings, err))
        return false;
    if (!settings->id)
        return FAIL(err, "%s has no [merchant ID] section", path);
    return sources[TABLE_OFFERS].table || sources[TABLE_ITEMS].table ||
           FAIL(err, "%s has no [offers] or [items] section, so there is nothing to send", path);
}
