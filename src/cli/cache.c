/* `cache`. */
#include "cli/commands.h"
#include "cli/print.h"
#include "cli/remote.h"

#include <string.h>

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
    long long count = member_number(result, "purged");
    print_line("Purged %lld %s.", count, count == 1 ? "entry" : "entries");
}

static const char *topic_text(struct arena *arena, const json_t *topic)
{
    const char *key = json_get_text(topic, "key"), *label = json_get_text(topic, "label");
    return *key ? arena_printf(arena, "%.*s %s", SHORT_KEY, key, label)
                : arena_printf(arena, "any query with %s", label);
}

static void show_rules(struct arena *arena, const json_t *rules)
{
    for (size_t i = 0; i < json_array_size(rules); i++) {
        const json_t *rule = json_array_get(rules, i);
        bool negative = text_equal(json_get_text(rule, "kind"), "negative");
        if (i > 0)
            putchar('\n');
        print_line("after  %s", topic_text(arena, json_object_get(rule, "after")));
        print_line("%s  %s", negative ? "not  " : "comes",
                   topic_text(arena, json_object_get(rule, "then")));
        print_line("       support %.4f, confidence %.2f, interest %.2f",
                   json_real_value(json_object_get(rule, "support")),
                   json_real_value(json_object_get(rule, "confidence")),
                   json_real_value(json_object_get(rule, "interest")));
    }
    if (!json_array_size(rules))
        print_line("No rules have been learned. They take reads that recur in the same order, and "
                   "an --eviction other than lru.");
}

bool command_cache_rules(const struct options *options, struct error *err)
{
    struct remote_call call = {"GET", "cache/rules", NULL};
    return remote_show(options, call, show_rules, err);
}

bool command_cache_list(const struct options *options, struct error *err)
{
    struct remote_call call = {"GET", "cache", NULL};
    return remote_show(options, call, show_list, err);
}

bool command_cache_show(const struct options *options, struct error *err)
{
    /* Another word might be a route of its own, as "rules" is. */
    const char *key = options->operands.items[0];
    if (!*key || key[strspn(key, "0123456789abcdefABCDEF")])
        return FAIL(err, "no key in the cache is '%s'; keys are hexadecimal", key);
    struct remote_call call = {"GET", remote_path(options, "cache"), NULL};
    return remote_show(options, call, show_entry, err);
}

bool command_cache_purge(const struct options *options, struct error *err)
{
    const char *pattern = options->operands.count ? options->operands.items[0] : NULL;
    if (pattern && !pattern_compile(options->arena, pattern, 0, err)) {
        *options->exit_status = EXIT_USAGE;
        return false;
    }
    struct remote_call call = {"POST", "cache/purge", json_object()};
    if (pattern)
        json_set_text(call.body, "pattern", pattern);
    return remote_show(options, call, show_purge, err);
}
