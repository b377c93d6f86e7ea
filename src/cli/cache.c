/* `cache`. */
#include "cli/commands.h"
#include "cli/print.h"
#include "cli/remote.h"

#define SHORT_KEY 16

static void show_list(struct arena *arena, const json_t *entries)
{
    for (size_t i = 0; i < json_array_size(entries); i++) {
        json_t *entry = json_array_get(entries, i);
        json_set_text(entry, "key",
                      arena_printf(arena, "%.*s", SHORT_KEY, json_get_text(entry, "key")));
    }
    if (json_array_size(entries))
        print_table(arena, entries, "key age size operation url");
    else
        print_line("The cache is empty.");
}

static void show_entry(struct arena *arena, const json_t *entry)
{
    print_members(arena, entry, "key operation url age size");
    print_message("reply", json_object_get(entry, "reply"));
}

static void show_purge(struct arena *arena, const json_t *result)
{
    (void)arena;
    json_int_t count = json_integer_value(json_object_get(result, "purged"));
    print_line("Purged %" JSON_INTEGER_FORMAT " %s.", count, count == 1 ? "entry" : "entries");
}

bool command_cache_list(const struct options *options, struct error *err)
{
    struct remote_call call = {"GET", "cache", NULL};
    return remote_report(options, remote_ask(options, call, err), show_list);
}

bool command_cache_show(const struct options *options, struct error *err)
{
    struct remote_call call = {"GET", remote_path(options, "cache"), NULL};
    return remote_report(options, remote_ask(options, call, err), show_entry);
}

bool command_cache_purge(const struct options *options, struct error *err)
{
    struct remote_call call = {"POST", "cache/purge", json_object()};
    if (options->operands.count)
        json_set_text(call.body, "pattern", options->operands.items[0]);
    return remote_report(options, remote_ask(options, call, err), show_purge);
}
