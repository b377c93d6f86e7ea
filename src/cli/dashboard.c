/* `dashboard`. */
#include "admin/page.h"
#include "cli/commands.h"
#include "cli/print.h"
#include "cli/remote.h"

/* Browsers refuse to open a wildcard address. */
static const char *pages_url(struct arena *arena, const char *address)
{
    static const char *const hosts[][2] = {{"0.0.0.0:", "127.0.0.1:"}, {"[::]:", "[::1]:"}};
    for (size_t i = 0; i < COUNT(hosts); i++)
        if (str_starts(str_of(address), hosts[i][0]))
            address = arena_printf(arena, "%s%s", hosts[i][1], address + str_of(hosts[i][0]).len);
    return arena_printf(arena, "http://%s" PAGES_PREFIX, address);
}

static void show(struct arena *arena, const json_t *urls)
{
    (void)arena;
    print_line("%s", json_get_text(urls, "dashboard"));
}

bool command_dashboard(const struct options *options, struct error *err)
{
    struct arena *arena = options->arena;
    const char *address, *token;
    if (!remote_find(options, &address, &token, err))
        return false;
    const char *pages = pages_url(arena, address);
    json_t *urls = json_adopt(arena, json_object());
    json_set_text(urls, "dashboard",
                  arena_printf(arena, "%s?token=%s", pages, url_encode(arena, str_of(token)).ptr));
    json_set_text(urls, "setup", arena_printf(arena, "%ssetup", pages));
    return remote_report(options, urls, show);
}
