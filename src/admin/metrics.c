/* Metrics in Prometheus's text format. docs/dashboard.md lists them. */
#include "admin/describe.h"
#include "admin/journal.h"
#include "admin/respond.h"
#include "admin/routes.h"
#include "base/clock.h"
#include "base/text.h"

struct sheet {
    struct arena *arena;
    struct buf text;
    const char *family; /* to which samples are being added */
};

static void begin(struct sheet *sheet, const char *type, const char *name, const char *help)
{
    sheet->family = name;
    buf_printf(&sheet->text, "# HELP soapdish_%s %s\n# TYPE soapdish_%s %s\n", name, help, name,
               type);
}

/* `tail` follows the family's name: a suffix, labels, both or neither. */
static void add(struct sheet *sheet, const char *tail, double value)
{
    buf_printf(&sheet->text, "soapdish_%s%s %.15g\n", sheet->family, tail, value);
}

static const char *escaped(struct arena *arena, const char *value)
{
    struct str text = str_of(text_scrub(arena, str_of(value)));
    text = text_replace(arena, text, "\\", "\\\\");
    text = text_replace(arena, text, "\"", "\\\"");
    return text_replace(arena, text, "\n", "\\n").ptr;
}

static void add_labelled(struct sheet *sheet, const char *label, const char *text, uint64_t value)
{
    add(sheet, arena_printf(sheet->arena, "{%s=\"%s\"}", label, escaped(sheet->arena, text)),
        (double)value);
}

static void counter(struct sheet *sheet, const char *name, const char *help, uint64_t value)
{
    begin(sheet, "counter", name, help);
    add(sheet, "", (double)value);
}

static void gauge(struct sheet *sheet, const char *name, const char *help, double value)
{
    begin(sheet, "gauge", name, help);
    add(sheet, "", value);
}

static void add_requests(struct sheet *sheet, const struct journal_totals *totals)
{
    begin(sheet, "counter", "requests_total", "Requests answered, by Soapdish-Source.");
    for (enum source source = 0; source < SOURCE_COUNT; source++)
        add_labelled(sheet, "source", source_name(source), totals->answers[source]);
    counter(sheet, "requests_abandoned_total", "Requests whose client left before the answer.",
            totals->abandoned);

    uint64_t count = 0;
    begin(sheet, "histogram", "request_duration_seconds", "Time until an answer began.");
    for (size_t i = 0; i < COUNT(journal_bounds); i++) {
        count += totals->durations[i];
        add(sheet,
            arena_printf(sheet->arena, "_bucket{le=\"%g\"}", (double)journal_bounds[i] / 1000),
            (double)count);
    }
    count += totals->durations[COUNT(journal_bounds)];
    add(sheet, "_bucket{le=\"+Inf\"}", (double)count);
    add(sheet, "_sum", (double)totals->duration_sum / 1000);
    add(sheet, "_count", (double)count);
}

static void add_operations(struct sheet *sheet, struct journal *journal)
{
    struct arena *arena = sheet->arena;
    struct journal_operation *operations;
    size_t count = journal_operations(journal, arena, &operations);
    begin(sheet, "counter", "operation_calls_total", "Calls of each SOAP operation.");
    for (const struct journal_operation *each = operations; each < operations + count; each++)
        add(sheet,
            arena_printf(arena, "{endpoint=\"%s\",operation=\"%s\"}",
                         escaped(arena, each->endpoint), escaped(arena, each->name)),
            (double)each->calls);
}

static void add_cache(struct sheet *sheet, struct cache *cache, const struct journal_totals *totals)
{
    struct cache_totals stored = cache_totals(cache);
    counter(sheet, "cache_hits_total", "Cacheable reads answered without the origin.",
            totals->hits);
    counter(sheet, "cache_misses_total", "All other cacheable reads.", totals->misses);
    gauge(sheet, "cache_entries", "Entries in the cache.", (double)stored.entries);
    gauge(sheet, "cache_bytes", "Their size, as --max-size counts it.", (double)stored.bytes);
}

static void add_queue(struct sheet *sheet, struct queue *queue, const struct journal_totals *totals)
{
    struct queue_totals waiting = queue_totals(queue);
    int64_t age = waiting.oldest ? clock_wall() - waiting.oldest : 0;
    begin(sheet, "gauge", "queue_writes", "Writes not yet delivered, by state.");
    for (size_t i = 0; i < COUNT(shown_states); i++)
        add_labelled(sheet, "state", queue_state_name(shown_states[i]),
                     count_in_state(&waiting, shown_states[i]));
    gauge(sheet, "queue_bytes", "Their size on disk.", (double)waiting.bytes);
    gauge(sheet, "queue_oldest_age_seconds", "The age of the oldest of them, or 0.",
          age > 0 ? (double)age / 1000 : 0);
    counter(sheet, "writes_queued_total", "Writes put in the queue.", totals->queued);
    begin(sheet, "counter", "playbacks_total", "Queued writes sent, by the state they ended in.");
    for (enum queue_state state = 0; state < COUNT(totals->playbacks); state++)
        if (state != QUEUE_SENDING)
            add_labelled(sheet, "state", queue_state_name(state), totals->playbacks[state]);
}

static void add_origins(struct sheet *sheet, struct reach *reach)
{
    struct origin_report *reports;
    size_t count = reach_report(reach, sheet->arena, &reports);
    gauge(sheet, "forced_offline", "Whether the offline switch is on.",
          reach_forced_offline(reach));
    begin(sheet, "gauge", "origin_up", "Whether an origin that was used lately is reachable.");
    for (size_t i = 0; i < count; i++)
        add_labelled(sheet, "origin", reports[i].origin, !reports[i].trouble);
}

struct response page_metrics(struct query *query)
{
    const struct services *services = query->admin->services;
    struct journal_totals totals = journal_totals(query->admin->journal);
    struct sheet sheet = {.arena = query->arena};
    begin(&sheet, "gauge", "build_info", "Always 1, with the version as a label.");
    add_labelled(&sheet, "version", PACKAGE_VERSION, 1);
    gauge(&sheet, "start_time_seconds", "When the proxy started, since 1970.",
          (double)totals.started / 1000);
    add_requests(&sheet, &totals);
    add_operations(&sheet, query->admin->journal);
    add_cache(&sheet, services->cache, &totals);
    add_queue(&sheet, services->queue, &totals);
    add_origins(&sheet, services->reach);
    return respond(query->arena, 200, "text/plain; version=0.0.4; charset=utf-8",
                   arena_adopt(query->arena, &sheet.text));
}
