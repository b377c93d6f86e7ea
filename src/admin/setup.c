/* The set-up page: the values for assets/setup.html. Anyone who reaches the proxy may see them. */
#include "admin/addresses.h"
#include "admin/assets.h"
#include "admin/respond.h"
#include "admin/routes.h"
#include "admin/template.h"
#include "base/clock.h"
#include "tls/authority.h"

#ifdef HAVE_QRENCODE
#include <qrencode.h>

#define QUIET_ZONE 4 /* the margin that scanners need, in modules */

/* {size, path} for an SVG, or NULL. */
static json_t *draw_code(struct arena *arena, const char *text)
{
    QRcode *code = QRcode_encodeString8bit(text, 0, QR_ECLEVEL_M);
    if (!code)
        return NULL;
    struct buf path = {0};
    int width = code->width;
    for (int at = 0; at < width * width; at++)
        if (code->data[at] & 1)
            buf_printf(&path, "M%d %dh1v1h-1z", QUIET_ZONE + at % width, QUIET_ZONE + at / width);
    QRcode_free(code);
    return json_pack("{ss ss}", "size", arena_printf(arena, "%d", width + 2 * QUIET_ZONE), "path",
                     arena_adopt(arena, &path).ptr);
}
#else
static json_t *draw_code(struct arena *arena, const char *text)
{
    (void)arena;
    (void)text;
    return NULL;
}
#endif

static json_t *describe_address(struct arena *arena, const struct address *address)
{
    struct address_text whole = address_host_port(address);
    const char *pages = arena_printf(arena, "http://%s" PAGES_PREFIX, whole.text);
    return json_pack("{ss ss ss ss}", "address", whole.text, "host", address_host(address).text,
                     "port", arena_printf(arena, "%u", address_port(address)), "pages", pages);
}

/* The page's steps use the first address for devices, or else the one for this machine. */
static json_t *describe_addresses(struct query *query)
{
    struct arena *arena = query->arena;
    struct address reached = address_for_clients(&query->page->reached), *addresses;
    size_t count = addresses_for_devices(arena, &query->admin->listen, &reached, &addresses);
    json_t *values = describe_address(arena, count ? &addresses[0] : &reached);
    json_t *others = json_array();
    for (size_t i = 1; i < count; i++)
        json_array_append_new(others, describe_address(arena, &addresses[i]));
    json_object_set_new(values, "others", others);

    bool loopback_only = address_is_loopback(&query->admin->listen);
    json_object_set_new(values, "has_others", json_boolean(count > 1));
    json_object_set_new(values, "loopback_only", json_boolean(loopback_only));
    json_object_set_new(values, "no_network", json_boolean(!loopback_only && !count));
    const char *url = arena_printf(arena, "%ssetup", json_get_text(values, "pages"));
    json_t *code = count ? draw_code(arena, url) : NULL;
    if (code)
        json_object_set_new(values, "code", code);
    return values;
}

static void add_authority(json_t *values, struct authority *authority)
{
    struct error err;
    const struct authority_facts *facts = authority_facts(authority, &err);
    if (facts)
        json_object_set_new(values, "ca",
                            json_pack("{so ss ss#}", "name", json_text(facts->name), "fingerprint",
                                      facts->fingerprint, "expires",
                                      time_as_iso(facts->expires).text,
                                      (int)str_of("2026-01-31").len));
    else
        json_set_text(values, "ca_error", err.text);
}

struct response page_setup(struct query *query)
{
    json_t *values = json_adopt(query->arena, describe_addresses(query));
    json_object_set_new(values, "asks_password", json_boolean(query->admin->asks_password));
    add_authority(values, query->admin->authority);
    return respond(query->arena, 200, TYPE_HTML,
                   template_fill(query->arena, asset_content("setup.html"), values));
}
