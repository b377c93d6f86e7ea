/* `dashboard`. */
#include "admin/page.h"
#include "cli/commands.h"
#include "cli/print.h"
#include "cli/remote.h"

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
    const char *pages = arena_printf(arena, "http://%s" PAGES_PREFIX, address);
    json_t *urls = json_adopt(arena, json_object());
    json_set_text(urls, "dashboard",
                  arena_printf(arena, "%s?token=%s", pages, url_encode(arena, str_of(token)).ptr));
    json_set_text(urls, "setup", arena_printf(arena, "%ssetup", pages));
    return print_report(options, urls, show);
}
