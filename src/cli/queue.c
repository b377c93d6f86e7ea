/* `queue`. */
#include "admin/routes.h"
#include "cli/commands.h"
#include "cli/print.h"
#include "cli/remote.h"
#include "cli/state.h"

/* Asks the proxy, or reads the queue's files if none is running. */
static json_t *look(const struct options *options, const char *path, route_fn *route,
                    struct error *err)
{
    struct state state;
    if (!state_locate(options, &state, err))
        return NULL;
    if (state_is_claimed(&state))
        return remote_ask(options, (struct remote_call){"GET", path, NULL}, err);

    struct queue_options read_only = {.read_only = true};
    struct services services = {.queue = queue_open(state_path(&state, "queue"), read_only, err)};
    if (!services.queue) {
        error_prefix(err, "no proxy is running on %s, and it has no queue to read", state.dir);
        return NULL;
    }
    struct query query = {
        .admin = &(struct admin){.services = &services},
        .arena = options->arena,
        .name = options->operands.count ? options->operands.items[0] : "",
    };
    json_t *value = json_adopt(options->arena, route(&query, err));
    queue_close(services.queue);
    return value;
}

static void show_list(struct arena *arena, const json_t *items)
{
    if (json_array_size(items))
        print_table(arena, items, "id state operation url reason");
    else
        print_line("No writes are waiting.");
}

static void show_item(struct arena *arena, const json_t *item)
{
    print_members(arena, item, "id state operation url created reason");
    print_message("request", json_object_get(item, "request"));
    print_message("reply", json_object_get(item, "reply"));
}

static void show_change(struct arena *arena, const json_t *item)
{
    (void)arena;
    print_line("Write %s is %s.", json_get_text(item, "id"), json_get_text(item, "state"));
}

bool command_queue_list(const struct options *options, struct error *err)
{
    return print_report(options, look(options, "queue", route_queue_list, err), show_list);
}

bool command_queue_show(const struct options *options, struct error *err)
{
    json_t *item = look(options, remote_path(options, "queue"), route_queue_show, err);
    return print_report(options, item, show_item);
}

bool command_queue_flush(const struct options *options, struct error *err)
{
    struct remote_call call = {"POST", "queue/flush", NULL};
    return remote_show(options, call, show_list, err);
}

bool command_queue_retry(const struct options *options, struct error *err)
{
    struct remote_call call = {
        "POST",
        arena_printf(options->arena, "%s/retry", remote_path(options, "queue")),
        json_pack("{so so}", "headers", json_words(options->headers), "swaps",
                  json_words(options->swaps)),
    };
    return remote_show(options, call, show_change, err);
}

bool command_queue_drop(const struct options *options, struct error *err)
{
    struct remote_call call = {"DELETE", remote_path(options, "queue"), NULL};
    return remote_show(options, call, show_change, err);
}
