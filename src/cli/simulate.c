/* `simulate`: an eviction policy on a trace, beside the best that any could do. */
#include "cli/commands.h"
#include "cli/print.h"
#include "cli/trace_file.h"

static void set_ratio(json_t *report, const char *name, size_t hits, const struct trace *trace)
{
    json_object_set_new(report, name, json_real((double)hits / (double)trace->read_count));
}

static json_t *run(const struct options *options, const struct trace *trace)
{
    struct simulation plan = {options->limits.eviction, .capacity = options->limits.entries};
    size_t hits = simulate(trace, plan).hits;
    json_t *report = json_pack("{ss% sI sI sI sI sI}", "eviction", eviction_name(plan.policy).ptr,
                               eviction_name(plan.policy).len, "max_entries",
                               (json_int_t)plan.capacity, "requests", (json_int_t)trace->read_count,
                               "distinct_keys", (json_int_t)trace->key_count, "clients",
                               (json_int_t)trace->client_count, "hits", (json_int_t)hits);
    set_ratio(report, "hit_ratio", hits, trace);
    set_ratio(report, "belady_hit_ratio", simulate_belady(trace, plan.capacity), trace);
    if (plan.policy != EVICTION_LRU) {
        struct simulation bare = plan;
        bare.without_rules = true;
        set_ratio(report, "hit_ratio_without_rules", simulate(trace, bare).hits, trace);
    }
    if (plan.policy == EVICTION_PREDICTIVE && options->refresh.percent) {
        plan.refresh_percent = options->refresh.percent;
        struct simulated refreshed = simulate(trace, plan);
        set_ratio(report, "hit_ratio_with_refresh", refreshed.hits, trace);
        json_object_set_new(report, "refreshes", json_integer((json_int_t)refreshed.refreshes));
    }
    return json_adopt(options->arena, report);
}

static void show(struct arena *arena, const json_t *report)
{
    (void)arena;
    const char *name;
    json_t *value;
    json_object_foreach ((json_t *)report, name, value) {
        if (json_is_real(value))
            print_line("%-25s%.4f", name, json_real_value(value));
        else if (json_is_integer(value))
            print_line("%-25s%" JSON_INTEGER_FORMAT, name, json_integer_value(value));
        else
            print_line("%-25s%s", name, json_string_value(value));
    }
}

bool command_simulate(const struct options *options, struct error *err)
{
    struct trace trace;
    if (!options->limits.entries) {
        *options->exit_status = EXIT_USAGE;
        return FAIL(err, "`simulate` needs --max-entries N, the size of the cache");
    }
    if (!trace_file_read(options->arena, options->operands.items[0], &trace, err))
        return false;
    return print_report(options, run(options, &trace), show);
}
