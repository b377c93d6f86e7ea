/* Listing, showing, retrying and dropping queued writes. */
#include "admin/routes.h"

#include "admin/describe.h"
#include "base/clock.h"
#include "base/json.h"
#include "base/log.h"
#include "offline/playback.h"
#include "offline/retry.h"
#include "offline/write.h"
#include "soap/mask.h"

#include <inttypes.h>

static json_t *describe_item(struct arena *arena, const struct queue_item *item)
{
    json_t *value = json_object();
    json_set_text(value, "id", arena_printf(arena, "%" PRIu64, item->id));
    json_set_text(value, "state", describe_state(item->state));
    json_set_text(value, "operation", item->title);
    json_set_text(value, "url", mask_url(arena, item->address));
    json_set_text(value, "reason",
                  item->state == QUEUE_SENDING ? "being sent"
                                               : describe_reason(arena, item->reason));
    json_set_text(value, "created", time_as_iso(item->created).text);
    return value;
}

static bool read_id(struct query *query, uint64_t *id, struct error *err)
{
    if (str_to_u64(str_of(query->name), id))
        return true;
    query->failure = 404;
    return FAIL(err, "there is no write '%s' in the queue; ids are numbers", query->name);
}

static bool read_states(struct query *query, unsigned *states, struct error *err)
{
    const char *name = query_parameter(query, "state");
    *states = 0;
    for (enum queue_state state = QUEUE_PENDING; name && state < QUEUE_DELIVERED; state++)
        if (text_equal(name, describe_state(state)))
            *states |= 1U << state;
    if (!name || *states)
        return true;
    query->failure = 400;
    return FAIL(err, "the state must be pending, needs-auth, failed or in-doubt");
}

json_t *route_queue_list(struct query *query, struct error *err)
{
    struct window window;
    unsigned states;
    if (!query_window(query, &window, err) || !read_states(query, &states, err))
        return NULL;
    struct queue_choice choice = {states, window.filter, window.offset, window.limit};
    struct queue_item *items;
    size_t count = queue_choose(query->admin->services->queue, query->arena, choice, &items);
    json_t *list = json_array();
    for (size_t i = 0; i < count; i++)
        json_array_append_new(list, describe_item(query->arena, &items[i]));
    return list;
}

json_t *route_queue_show(struct query *query, struct error *err)
{
    struct arena *arena = query->arena;
    struct queue_item item;
    struct write write;
    struct response reply;
    uint64_t id;
    query->failure = 404;
    if (!read_id(query, &id, err) ||
        !write_load(query->admin->services->queue, arena, id, &item, &write, err))
        return NULL;
    json_t *value = describe_item(arena, &item);
    json_object_set_new(value, "request",
                        describe_message(arena, &write.request.headers, write.request.body));
    if (write_decode_reply(arena, item.result, &reply))
        json_object_set_new(value, "reply", describe_response(arena, &reply));
    return value;
}

json_t *route_queue_flush(struct query *query, struct error *err)
{
    playback_flush(query->admin->services->playback);
    return route_queue_list(query, err);
}

static bool apply_swaps(struct query *query, uint64_t id, struct error *err)
{
    const json_t *swaps = json_object_get(query->body, "swaps");
    for (size_t i = 0; i < json_array_size(swaps); i++)
        if (!retry_swap(query->admin->services, id, json_string_value(json_array_get(swaps, i)),
                        err))
            return false;
    return true;
}

static json_t *note_change(struct query *query, uint64_t id, enum queue_state state)
{
    log_line(LOG_INFO, "write %" PRIu64 " is %s on request", id, queue_state_name(state));
    playback_rouse(query->admin->services->playback);
    return json_pack("{ss ss}", "id", query->name, "state", queue_state_name(state));
}

json_t *route_queue_retry(struct query *query, struct error *err)
{
    struct headers changes = {0};
    uint64_t id;
    bool ok = read_id(query, &id, err) && query_headers(query, &changes, err) &&
              apply_swaps(query, id, err) &&
              retry_write(query->admin->services->queue, id, &changes, query->admin->rules, err);
    return ok ? note_change(query, id, QUEUE_PENDING) : NULL;
}

json_t *route_queue_drop(struct query *query, struct error *err)
{
    uint64_t id;
    bool ok = read_id(query, &id, err) && queue_drop(query->admin->services->queue, id, err);
    return ok ? note_change(query, id, QUEUE_DROPPED) : NULL;
}
