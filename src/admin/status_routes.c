/* The proxy's condition, and the switch that forces it offline. */
#include "admin/routes.h"

#include "admin/describe.h"
#include "base/clock.h"
#include "base/json.h"
#include "base/log.h"
#include "catalog/hubs.h"
#include "offline/playback.h"
#include "soap/mask.h"

static json_t *describe_origins(struct query *query)
{
    struct reach *reach = query->admin->services->reach;
    struct origin_report *reports;
    size_t count = reach_report(reach, query->arena, &reports);
    json_t *origins = json_array();
    for (const struct origin_report *report = reports; report < reports + count; report++)
        json_array_append_new(origins,
                              json_pack("{so sb so ss}", "origin", json_text(report->origin),
                                        "reachable", !report->trouble, "reason",
                                        json_text(mask_note(query->arena, report->trouble)),
                                        "since", time_as_iso(report->since).text));
    return origins;
}

static json_t *describe_hubs(struct query *query)
{
    struct hubs *hubs = query->admin->services->hubs;
    json_t *described = json_array();
    hubs_lock(hubs);
    MAP_EACH (node, &hubs->lists) {
        const struct watchlist *list = node->value;
        json_array_append_new(described,
                              json_pack("{so sb sI}", "hub", json_text(list->events.url.origin),
                                        "live", watchlist_time_left(list) > 0, "queries",
                                        (json_int_t)list->by_key.count));
    }
    hubs_unlock(hubs);
    return described;
}

static json_t *count_writes(struct query *query)
{
    struct queue_totals totals = queue_totals(query->admin->services->queue);
    json_t *counts = json_object();
    for (size_t i = 0; i < COUNT(shown_states); i++)
        json_object_set_new(counts, queue_state_name(shown_states[i]),
                            json_integer((json_int_t)count_in_state(&totals, shown_states[i])));
    return counts;
}

json_t *route_status(struct query *query, struct error *err)
{
    (void)err;
    const struct services *services = query->admin->services;
    struct cache_totals totals = cache_totals(services->cache);
    json_t *status = json_pack("{ss ss sb}", "version", PACKAGE_VERSION, "listen",
                               address_host_port(&query->admin->listen).text, "forced_offline",
                               reach_forced_offline(services->reach));
    json_object_set_new(status, "origins", describe_origins(query));
    json_object_set_new(status, "hubs", describe_hubs(query));
    json_object_set_new(status, "queue", count_writes(query));
    json_object_set_new(status, "cache",
                        json_pack("{sI sI}", "entries", (json_int_t)totals.entries, "bytes",
                                  (json_int_t)totals.bytes));
    return status;
}

json_t *route_offline(struct query *query, struct error *err)
{
    reach_force_offline(query->admin->services->reach, true);
    log_line(LOG_INFO, "set to offline");
    return route_status(query, err);
}

json_t *route_online(struct query *query, struct error *err)
{
    reach_force_offline(query->admin->services->reach, false);
    log_line(LOG_INFO, "no longer set to offline");
    playback_rouse(query->admin->services->playback);
    return route_status(query, err);
}
