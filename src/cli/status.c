/* `status`, `offline` and `online`. */
#include "cli/commands.h"
#include "cli/print.h"
#include "cli/remote.h"

static void show_mode(struct arena *arena, const json_t *status)
{
    (void)arena;
    bool forced = json_is_true(json_object_get(status, "forced_offline"));
    print_line("soapdish on %s is %s", json_get_text(status, "listen"),
               forced ? "set to offline" : "online wherever an origin answers");
}

static void show_status(struct arena *arena, const json_t *status)
{
    const json_t *queue = json_object_get(status, "queue");
    const json_t *cache = json_object_get(status, "cache");
    const json_t *origins = json_object_get(status, "origins");
    const json_t *hubs = json_object_get(status, "hubs");
    show_mode(arena, status);
    print_line("queue: %lld pending, %lld needs-auth, %lld failed, %lld in-doubt",
               member_number(queue, "pending"), member_number(queue, "needs-auth"),
               member_number(queue, "failed"), member_number(queue, "in-doubt"));
    print_line("cache: %lld entries, %lld bytes", member_number(cache, "entries"),
               member_number(cache, "bytes"));
    if (json_array_size(origins)) {
        putchar('\n');
        print_table(arena, origins, "origin reachable since reason");
    }
    if (json_array_size(hubs)) {
        putchar('\n');
        print_table(arena, hubs, "hub live queries");
    }
}

bool command_status(const struct options *options, struct error *err)
{
    struct remote_call call = {"GET", "status", NULL};
    return remote_show(options, call, show_status, err);
}

bool command_offline(const struct options *options, struct error *err)
{
    struct remote_call call = {"POST", "offline", NULL};
    return remote_show(options, call, show_mode, err);
}

bool command_online(const struct options *options, struct error *err)
{
    struct remote_call call = {"POST", "online", NULL};
    return remote_show(options, call, show_mode, err);
}
