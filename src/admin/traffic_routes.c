/* What the journal knows of requests. Its entries are raw, so they are masked here. */
#include "admin/routes.h"

#include "admin/describe.h"
#include "admin/journal.h"
#include "base/clock.h"
#include "base/json.h"
#include "soap/mask.h"

#include <inttypes.h>

static json_t *describe_entry(struct arena *arena, const struct journal_entry *entry)
{
    json_t *value = json_pack("{sI ss sI si}", "number", (json_int_t)entry->number, "time",
                              time_as_iso(entry->time).text, "duration_ms",
                              (json_int_t)entry->duration, "status", (int)entry->status);
    json_set_text(value, "client", entry->client);
    json_set_text(value, "method", entry->method);
    json_set_text(value, "url", mask_url(arena, entry->url));
    json_set_text(value, "operation", entry->operation);
    json_set_text(value, "source", entry->status ? source_name(entry->source) : "");
    json_set_text(value, "write",
                  entry->queued ? arena_printf(arena, "%" PRIu64, entry->queued) : "");
    json_set_text(value, "note", mask_note(arena, entry->note));
    return value;
}

json_t *route_traffic_list(struct query *query, struct error *err)
{
    struct journal *journal = query->admin->journal;
    struct journal_entry *entries;
    uint64_t after = 0;
    if (!query_number(query, "after", &after, err))
        return NULL;
    size_t count = journal_entries(journal, query->arena, after + 1, UINT64_MAX, &entries);
    json_t *list = json_array();
    for (size_t i = 0; i < count; i++)
        json_array_append_new(list, describe_entry(query->arena, &entries[i]));
    return json_pack("{sI so}", "run", (json_int_t)journal_totals(journal).started, "requests",
                     list);
}

static json_t *describe_kept(struct arena *arena, const struct journal_message *message)
{
    json_t *value = describe_message(arena, &message->headers, message->body);
    if (!message->has_body)
        json_object_set_new(value, "body", json_null());
    return value;
}

json_t *route_traffic_show(struct query *query, struct error *err)
{
    struct journal_entry *entry;
    uint64_t number;
    if (!str_to_u64(str_of(query->name), &number) ||
        !journal_entries(query->admin->journal, query->arena, number, number, &entry)) {
        query->failure = 404;
        error_set(err, "request %s is not among the latest %d", query->name, JOURNAL_LENGTH);
        return NULL;
    }
    json_t *value = describe_entry(query->arena, entry);
    json_object_set_new(value, "request", describe_kept(query->arena, &entry->request));
    if (entry->status) {
        json_t *reply = describe_kept(query->arena, &entry->reply);
        json_object_set_new(reply, "status", json_integer(entry->status));
        json_object_set_new(value, "reply", reply);
    }
    return value;
}

json_t *route_history(struct query *query, struct error *err)
{
    (void)err;
    struct journal_totals totals = journal_totals(query->admin->journal);
    json_t *minutes = json_array();
    for (size_t i = 0; i < JOURNAL_MINUTES; i++) {
        const struct journal_minute *minute = &totals.minutes[i];
        json_array_append_new(
            minutes, json_pack("{ss sI sI}", "start", time_as_iso(minute->start).text, "hits",
                               (json_int_t)minute->hits, "misses", (json_int_t)minute->misses));
    }
    return json_pack("{ss sI sI so}", "started", time_as_iso(totals.started).text, "hits",
                     (json_int_t)totals.hits, "misses", (json_int_t)totals.misses, "minutes",
                     minutes);
}
