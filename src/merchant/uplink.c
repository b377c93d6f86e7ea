#include "merchant/uplink.h"

#include "hub/signature.h"
#include "hub/update.h"

#define CONNECT_TIMEOUT_MS 5000
#define MESSAGE_TIMEOUT_MS 60000
/* A change is far smaller than what this leaves below the hub's limit. */
#define FULL_MESSAGE (LARGEST_UPDATE / 4)

/* One message */

static void stop_loop(void *loop)
{
    loop_stop(loop);
}

static struct request signed_request(const struct wrapper_settings *settings, struct arena *arena,
                                     struct str body)
{
    struct request request = {"POST", settings->updates, {0}, body};
    headers_add(arena, &request.headers, "Content-Type", "application/json");
    headers_add(arena, &request.headers, "Soapdish-Merchant", settings->id);
    headers_add(arena, &request.headers, "Soapdish-Signature",
                signature_of(arena, settings->secret, body));
    return request;
}

/* The hub applies no `seq` twice, so a message may be sent again on a new connection. */
static bool post(struct uplink *uplink, struct arena *arena, struct str body,
                 struct response *response, struct error *err)
{
    struct loop *loop = uplink->stopper->loop;
    struct request request = signed_request(uplink->settings, arena, body);
    struct task progress = {.run = stop_loop, .arg = loop};
    struct transfer_plan plan = {.request = &request,
                                 .sending = SEND_REPEATABLE,
                                 .time_limit = MESSAGE_TIMEOUT_MS,
                                 .owner = &progress};
    struct transfer *transfer = transfer_start(uplink->client, &plan);
    while (transfer->result == TRANSFER_RUNNING) {
        if (uplink->stopper->signalled)
            transfer_abort(transfer, "the wrapper is stopping");
        else if (stream_full(&transfer->body))
            transfer_abort(transfer, "the answer is too long to be a hub's");
        else
            loop_run(loop);
    }
    bool ok = transfer->result == TRANSFER_DONE || FAIL(err, "%s", transfer->failure);
    *response = (struct response){.status = transfer->response.status,
                                  .body = arena_copy(arena, stream_peek(&transfer->body))};
    transfer_free(transfer);
    task_cancel(&progress);
    return ok;
}

/* Notes what the hub expects next. False if this is not a hub's answer. */
static bool take_bearings(struct uplink *uplink, json_t *answer)
{
    json_int_t next, timeout;
    const char *run;
    if (json_unpack(answer, "{sI ss sI}", "next", &next, "run", &run, "timeout_ms", &timeout) !=
            0 ||
        next < 1 || timeout < 1)
        return false;
    uplink->next = (uint64_t)next;
    uplink->timeout = timeout;
    snprintf(uplink->run, sizeof uplink->run, "%s", run);
    return true;
}

static enum delivery judge(struct uplink *uplink, struct arena *arena,
                           const struct response *response, bool is_greeting, struct error *err)
{
    json_t *answer = json_from_text(arena, response->body, NULL);
    const char *complaint = json_get_text(answer, "error");
    error_set(err, "it answered %u: %s", response->status,
              *complaint ? complaint : "that is not the answer of a hub");
    if (response->status == 401)
        return DISOWNED;
    if ((response->status != 200 && response->status != 409) || !take_bearings(uplink, answer))
        return UNDELIVERED;
    if (response->status == 409)
        return NEEDS_SNAPSHOT;
    if (is_greeting || json_is_true(json_object_get(answer, "applied")))
        return DELIVERED;
    error_set(err, "it has had a message with this number; is there another wrapper for '%s'?",
              uplink->settings->id);
    return UNDELIVERED;
}

/* Takes over `message`. With a `seq` of 0 it is a greeting, which the hub never applies. */
static enum delivery send_message(struct uplink *uplink, json_t *message, struct error *err)
{
    struct arena arena = {0};
    struct response response;
    bool is_greeting = uplink->next == 0;
    json_adopt(&arena, message);
    json_object_set_new(message, "seq", json_integer((json_int_t)uplink->next));
    json_set_text(message, "merchant", uplink->settings->id);
    if (!is_greeting)
        json_set_text(message, "run", uplink->run);
    enum delivery delivery = UNDELIVERED;
    if (post(uplink, &arena, json_to_text(&arena, message, JSON_COMPACT), &response, err))
        delivery = judge(uplink, &arena, &response, is_greeting, err);
    arena_free(&arena);
    if (delivery == UNDELIVERED || delivery == DISOWNED) {
        error_prefix(err, "the hub at %s", uplink->settings->updates.origin);
        uplink->next = 0;
    }
    return delivery;
}

/* A batch */

/* At least its size in JSON, where a byte may take six. */
static size_t weigh(const struct change *change)
{
    size_t size = 128 + 6 * str_of(change->key).len;
    for (size_t i = 0; i < MOST_COLUMNS; i++)
        if (change->row.values[i].type == VALUE_TEXT)
            size += 6 * str_of(change->row.values[i].text).len;
    return size;
}

static json_t *next_message(const struct batch *batch, size_t *at)
{
    bool starts_snapshot = batch->is_snapshot && *at == 0;
    json_t *changes = json_array();
    for (size_t size = 0;
         *at < batch->count && size < FULL_MESSAGE && json_array_size(changes) < MOST_CHANGES;
         ++*at) {
        size += weigh(batch->changes[*at]);
        json_array_append_new(changes, change_to_json(batch->changes[*at]));
    }
    return json_pack("{sb sb so}", "snapshot", starts_snapshot, "more", *at < batch->count,
                     "changes", changes);
}

enum delivery uplink_send(struct uplink *uplink, const struct batch *batch, struct error *err)
{
    enum delivery delivery;
    size_t at = 0;
    do
        delivery = send_message(uplink, next_message(batch, &at), err);
    while (delivery == DELIVERED && at < batch->count);
    return delivery;
}

enum delivery uplink_greet(struct uplink *uplink, struct error *err)
{
    if (uplink->next)
        return DELIVERED;
    const struct uplink before = *uplink;
    enum delivery delivery = send_message(uplink, json_pack("{s[]}", "changes"), err);
    return delivery == DELIVERED && !text_equal(before.run, uplink->run) ? NEEDS_SNAPSHOT
                                                                         : delivery;
}

void uplink_open(struct uplink *uplink, const struct wrapper_settings *settings,
                 const struct stopper *stopper)
{
    *uplink = (struct uplink){
        .settings = settings,
        .stopper = stopper,
        .client_settings = {.ca_file = settings->hub_ca,
                            .ca_option = "hub-ca",
                            .via = "",
                            .connect_timeout = CONNECT_TIMEOUT_MS},
    };
    uplink->client = client_new(stopper->loop, &uplink->client_settings);
}

void uplink_close(struct uplink *uplink)
{
    client_free(uplink->client);
}
