/* `feed`. */
#include "base/file.h"
#include "cli/commands.h"
#include "cli/print.h"
#include "cli/remote.h"
#include "feed/opml.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>

/* The API takes 1 MiB at a time. */
#define BATCH_BYTES ((size_t)128 << 10)

static void show_list(struct arena *arena, const json_t *feeds)
{
    for (size_t i = 0; i < json_array_size(feeds); i++) {
        json_t *feed = json_array_get(feeds, i);
        const char *moved_to = json_get_text(feed, "moved_to"),
                   *reason = json_get_text(feed, "reason");
        json_set_text(feed, "note",
                      *moved_to ? arena_printf(arena, "now at %s", moved_to)
                      : *reason ? reason
                                : json_get_text(feed, "title"));
    }
    if (json_array_size(feeds))
        print_table(arena, feeds, "id state items url note");
    else
        print_line("There are no feeds. Read one through the proxy, or use `soapdish feed add`.");
}

static void show_added(struct arena *arena, const json_t *feed)
{
    print_members(arena, feed, "id url title state items moved_to reason");
}

static void show_removed(struct arena *arena, const json_t *result)
{
    (void)arena;
    long long count = member_number(result, "removed");
    print_line("Removed %lld feed%s.", count, count == 1 ? "" : "s");
}

static json_t *name_feed(const struct options *options)
{
    json_t *body = json_object();
    if (options->operands.count)
        json_set_text(body, "feed", options->operands.items[0]);
    return body;
}

bool command_feed_list(const struct options *options, struct error *err)
{
    struct remote_call call = {"GET", "feeds", NULL};
    return remote_show(options, call, show_list, err);
}

bool command_feed_add(const struct options *options, struct error *err)
{
    struct remote_call call = {"POST", "feeds",
                               json_pack("{so so}", "url", json_text(options->operands.items[0]),
                                         "headers", json_words(options->headers))};
    return remote_show(options, call, show_added, err);
}

bool command_feed_remove(const struct options *options, struct error *err)
{
    struct remote_call call = {"POST", "feeds/remove", name_feed(options)};
    return remote_show(options, call, show_removed, err);
}

bool command_feed_refresh(const struct options *options, struct error *err)
{
    struct remote_call call = {"POST", "feeds/refresh", name_feed(options)};
    return remote_show(options, call, show_list, err);
}

/* OPML */

static json_t *take_batch(struct outlines *rest)
{
    json_t *batch = json_array();
    for (size_t size = 0; rest->count && size < BATCH_BYTES; rest->items++, rest->count--) {
        const struct outline *outline = rest->items;
        json_array_append_new(batch, json_pack("{so so}", "url", json_text(outline->url), "title",
                                               json_text(outline->title)));
        size +=
            strlen(outline->url) + strlen(outline->title) + sizeof "{\"url\":\"\",\"title\":\"\"},";
    }
    return json_pack("{so}", "feeds", batch);
}

static void show_import(struct arena *arena, const json_t *result)
{
    (void)arena;
    const json_t *skipped = json_object_get(result, "skipped");
    for (size_t i = 0; i < json_array_size(skipped); i++)
        print_error("skipped %s: %s", json_get_text(json_array_get(skipped, i), "url"),
                    json_get_text(json_array_get(skipped, i), "reason"));
    print_line("%lld added, %lld known already, %zu skipped.", member_number(result, "added"),
               member_number(result, "known"), json_array_size(skipped));
}

bool command_feed_import(const struct options *options, struct error *err)
{
    struct arena *arena = options->arena;
    const char *path = options->operands.items[0];
    struct outlines outlines;
    struct str bytes;
    if (!file_read(arena, AT_FDCWD, path, &bytes, err) ||
        !opml_read(arena, bytes, path, &outlines, err))
        return false;
    json_t *skipped = json_adopt(arena, json_array());
    json_int_t added = 0, known = 0;
    do {
        json_t *part = remote_ask(
            options, (struct remote_call){"POST", "feeds/import", take_batch(&outlines)}, err);
        if (!part)
            return false;
        added += member_number(part, "added");
        known += member_number(part, "known");
        json_array_extend(skipped, json_object_get(part, "skipped"));
    } while (outlines.count);
    if (json_array_size(skipped))
        *options->exit_status = EXIT_FAILURE;
    return print_report(options,
                        json_adopt(arena, json_pack("{sI sI sO}", "added", added, "known", known,
                                                    "skipped", skipped)),
                        show_import);
}

bool command_feed_export(const struct options *options, struct error *err)
{
    struct arena *arena = options->arena;
    const json_t *feeds =
        remote_ask(options, (struct remote_call){"GET", "feeds/export", NULL}, err);
    if (!feeds)
        return false;
    struct outlines outlines = {.count = json_array_size(feeds)};
    outlines.items = arena_alloc(arena, outlines.count * sizeof *outlines.items);
    for (size_t i = 0; i < outlines.count; i++) {
        const json_t *feed = json_array_get(feeds, i);
        outlines.items[i] =
            (struct outline){json_get_text(feed, "url"), json_get_text(feed, "title")};
    }
    return print_or_save(options->operands.count ? options->operands.items[0] : NULL,
                         opml_write(arena, outlines), err);
}
