/* An order goes through: wait in line > claim its key on disk > send > record the outcome > answer.
 */
#include "hub/orders.h"

#include "admin/respond.h"
#include "base/json.h"
#include "base/log.h"
#include "base/pool.h"
#include "hub/signature.h"

#include <stdlib.h>
#include <string.h>

#define MOST_WAITING 1000
#define MOST_WAITERS 16 /* for one order; each holds a request, even after its shopper hangs up */
#define LONGEST_IDEMPOTENCY_KEY 255
#define LARGEST_ANSWER ((size_t)1 << 20)
#define MOST_REMEMBERED ((size_t)16 << 20)
#define CONNECT_TIMEOUT_MS 5000

/* A merchant's orders. Only the first is under way. */
struct line {
    struct orders *all;
    const struct merchant_settings *merchant;
    struct list orders;
    size_t length;
};

struct waiter {
    struct list link;
    struct call *call;
    uint64_t fingerprint;
    bool repeats;
};

struct order {
    struct line *line;
    struct list link; /* in its line, and then among the remembered */
    uint64_t arrival;
    struct claim claim;
    struct list waiters; /* the first one's call holds the request */
    size_t waiter_count;

    struct request request;
    struct task progress;
    struct transfer *transfer;
    struct error trouble; /* of the ledger; empty if there is none */
    bool too_late;        /* its turn came when the hub was stopping */
    bool unsent;          /* not this time, so its answer is not remembered */
    bool answered;

    /* The answer. */
    unsigned status;
    char *type;
    struct buf body;
};

struct orders {
    struct hub *hub;
    struct client_settings client_settings;
    struct client *client;
    struct pool *disk;
    struct map by_key;
    struct list remembered; /* the oldest first */
    size_t remembered_size, unanswered;
    uint64_t arrivals;
    bool stopped;
    struct line lines[];
};

/* Answers */

static void set_answer(struct order *order, unsigned status, const char *type, struct str body)
{
    order->status = status;
    order->type = type ? xstrdup(type) : NULL;
    buf_add_str(&order->body, body);
}

/* An answer of the hub's own. */
static void set_note(struct order *order, unsigned status, const char *note, const char *detail)
{
    struct arena arena = {0};
    const char *text = detail ? arena_printf(&arena, "%s: %s", note, detail) : note;
    json_t *body = json_pack("{so}", status < 400 ? "note" : "error", json_text(text));
    set_answer(order, status, "application/json",
               json_to_text(&arena, json_adopt(&arena, body), JSON_COMPACT));
    arena_free(&arena);
}

static void set_unsent(struct order *order, const char *reason)
{
    order->unsent = true;
    set_note(order, 503, "the order was not sent, and may be tried again", reason);
}

static void add_arrival(struct arena *arena, struct headers *headers, const struct order *order)
{
    headers_add(arena, headers, "Soapdish-Arrival",
                arena_number(arena, "", (int64_t)order->arrival));
}

static void answer(const struct order *order, const struct waiter *waiter)
{
    struct arena *arena = waiter->call->arena;
    if (waiter->fingerprint != order->claim.fingerprint) {
        call_refuse(waiter->call, 422, "this Idempotency-Key belongs to a different order");
        return;
    }
    const char *type = order->type ? arena_text(arena, str_of(order->type)) : NULL;
    struct response response =
        respond(arena, order->status, type, arena_copy(arena, buf_str(&order->body)));
    if (order->claim.is_new)
        add_arrival(arena, &response.headers, order);
    if (!order->unsent && (waiter->repeats || !order->claim.is_new))
        headers_add(arena, &response.headers, "Soapdish-Repeated", "true");
    call_answer(waiter->call, response);
}

static size_t size_of(const struct order *order)
{
    return sizeof *order + order->body.capacity + str_of(order->type).len;
}

static void forget(struct order *order)
{
    struct orders *orders = order->line->all;
    orders->remembered_size -= size_of(order);
    map_remove(&orders->by_key, MAP_KEY(order->claim.key));
    list_remove(&order->link);
    buf_free(&order->body);
    free(order->type);
    free(order);
}

/* Keeps the answer for repeats. Once it is forgotten, they get only the ledger's status. */
static void remember(struct order *order)
{
    struct orders *orders = order->line->all;
    list_append(&orders->remembered, &order->link);
    orders->remembered_size += size_of(order);
    if (order->unsent)
        forget(order);
    LIST_EACH (link, &orders->remembered) {
        if (orders->remembered_size <= MOST_REMEMBERED)
            break;
        forget(CONTAINER(link, struct order, link));
    }
}

/* The steps, from last to first */

static void start_first(struct line *line);

static void conclude(void *arg)
{
    struct order *order = arg;
    struct line *line = order->line;
    if (*order->trouble.text)
        log_line(LOG_ERROR, "%s", order->trouble.text);
    log_line(LOG_INFO, "order %llu for %s: %u%s", (unsigned long long)order->arrival,
             line->merchant->id, order->status, order->unsent ? ", not sent" : "");
    LIST_EACH (link, &order->waiters)
        answer(order, CONTAINER(link, struct waiter, link));
    order->answered = true;
    list_remove(&order->link);
    line->length--;
    line->all->unanswered--;
    remember(order);
    start_first(line);
}

static void record_outcome(void *arg)
{
    struct order *order = arg;
    struct ledger *ledger = order->line->all->hub->ledger;
    (order->unsent ? ledger_release : ledger_settle)(ledger, &order->claim, &order->trouble);
}

static void on_progress(void *arg)
{
    struct order *order = arg;
    struct orders *orders = order->line->all;
    struct transfer *transfer = order->transfer;
    if (transfer->result == TRANSFER_RUNNING && stream_full(&transfer->body))
        transfer_abort(transfer, "the answer is over the limit of 1 MiB");
    if (transfer->result == TRANSFER_RUNNING)
        return;
    if (transfer->result == TRANSFER_DONE) {
        order->claim.status = transfer->response.status;
        set_answer(order, transfer->response.status,
                   headers_get(&transfer->response.headers, "Content-Type"),
                   stream_peek(&transfer->body));
    } else if (transfer->result == TRANSFER_UNSENT) {
        set_unsent(order, transfer->failure);
    } else {
        set_note(order, 504, "the merchant may or may not have taken the order", transfer->failure);
    }
    transfer_free(transfer);
    task_cancel(&order->progress);
    pool_run(orders->disk, record_outcome, orders->hub->loop, conclude, order);
}

static void send_order(struct order *order)
{
    const struct orders *orders = order->line->all;
    struct transfer_plan plan = {
        .request = &order->request,
        .sending = SEND_ONCE_FRESH,
        .time_limit = orders->hub->settings->order_timeout,
        .owner = &order->progress,
    };
    order->transfer = transfer_start(orders->client, &plan);
    stream_set_window(&order->transfer->body, LARGEST_ANSWER);
}

static void on_claimed(void *arg)
{
    struct order *order = arg;
    if (*order->trouble.text && !order->claim.is_new) {
        order->unsent = true;
        set_note(order, 504, "the hub cannot tell whether it has sent this order earlier",
                 order->trouble.text);
    } else if (*order->trouble.text) {
        set_unsent(order, order->trouble.text);
    } else if (order->claim.is_new && order->too_late) {
        set_unsent(order, "the hub is stopping");
    } else if (order->claim.is_new) {
        send_order(order);
        return;
    } else if (order->claim.status) {
        set_note(order, order->claim.status,
                 "the merchant has answered this order, with this status; its words are not kept",
                 NULL);
    } else {
        set_note(order, 504, "the merchant may or may not have taken this order earlier", NULL);
    }
    conclude(order);
}

/* Even an order that cannot be sent is looked up: "not sent" would be untrue of a repeat. */
static void claim_key(void *arg)
{
    struct order *order = arg;
    struct ledger *ledger = order->line->all->hub->ledger;
    if (ledger_find(ledger, &order->claim, &order->trouble) && order->claim.is_new &&
        !order->too_late)
        ledger_claim(ledger, &order->claim, &order->trouble);
}

static void start_first(struct line *line)
{
    struct orders *orders = line->all;
    if (list_empty(&line->orders))
        return;
    struct order *order = CONTAINER(line->orders.next, struct order, link);
    order->too_late = orders->stopped;
    pool_run(orders->disk, claim_key, orders->hub->loop, on_claimed, order);
}

/* Arrival */

static void join_line(struct line *line, struct order *order)
{
    order->line = line;
    order->arrival = ++line->all->arrivals;
    order->progress = (struct task){.run = on_progress, .arg = order};
    map_put(&line->all->by_key, MAP_KEY(order->claim.key), order);
    list_append(&line->orders, &order->link);
    line->length++;
    line->all->unanswered++;
}

static void add_waiter(struct order *order, struct waiter *waiter)
{
    list_append(&order->waiters, &waiter->link);
    order->waiter_count++;
}

static void add_order(struct line *line, struct waiter *waiter, const char *key,
                      const char *signature)
{
    struct arena *arena = waiter->call->arena;
    struct order *order = xalloc(sizeof *order);
    struct request *request = &order->request;
    order->claim =
        (struct claim){.key = digest_of(str_of(key)), .fingerprint = waiter->fingerprint};
    list_init(&order->waiters);
    add_waiter(order, waiter);
    join_line(line, order);

    *request = (struct request){"POST", line->merchant->order_url, {0}, waiter->call->body};
    headers_add(arena, &request->headers, "Content-Type", "application/json");
    headers_add(arena, &request->headers, "Idempotency-Key", key);
    headers_add(arena, &request->headers, "Soapdish-Signature", signature);
    add_arrival(arena, &request->headers, order);
    if (line->length == 1)
        start_first(line);
}

/* The loop waits for the disk here, so it is only for a line that is full. */
static bool is_new(const struct hub *hub, struct digest key)
{
    struct claim claim = {.key = key};
    return ledger_find(hub->ledger, &claim, NULL) && claim.is_new;
}

static void admit(struct call *call, struct line *line, const char *key)
{
    struct digest digest = digest_of(str_of(key));
    struct order *earlier = map_get(&line->all->by_key, MAP_KEY(digest));
    const char *signature = signature_of(
        call->arena, line->merchant->secret,
        str_of(arena_printf(call->arena, "order\n%s\n%.*s", key, STR_ARG(call->body))));
    struct waiter *waiter = ARENA_NEW(call->arena, struct waiter);
    /* A plain hash of the body would let a card number be guessed from the ledger. */
    *waiter = (struct waiter){
        .call = call, .fingerprint = hash64(0, str_of(signature)), .repeats = earlier != NULL};
    if (earlier && earlier->answered)
        answer(earlier, waiter);
    else if (earlier && earlier->waiter_count == MOST_WAITERS)
        call_refuse(call, 504, "this order is still waiting for its answer; ask again later");
    else if (earlier)
        add_waiter(earlier, waiter);
    else if (line->length >= MOST_WAITING && is_new(call->hub, digest))
        call_refuse(call, 503, "the order was not sent: %s has %d orders waiting",
                    line->merchant->id, MOST_WAITING);
    else
        add_order(line, waiter, key, signature);
}

void serve_order(struct call *call)
{
    const struct hub *hub = call->hub;
    const struct peer *peer = call->exchange->peer;
    const char *key = call_header(call, "Idempotency-Key");
    const char *id = json_get_text(json_from_text(call->arena, call->body, NULL), "merchant");
    const struct merchant_settings *merchant = hub_settings_find(hub->settings, id);
    if (!peer->origin && !address_is_loopback(&peer->address))
        call_refuse(call, 403, "an order from another machine must come over TLS");
    else if (!key || !*key || strlen(key) > LONGEST_IDEMPOTENCY_KEY)
        call_refuse(call, 400, "an order needs an Idempotency-Key header of 1 to %d bytes",
                    LONGEST_IDEMPOTENCY_KEY);
    else if (!*id)
        call_refuse(call, 400, "an order is a JSON object that names its `merchant`");
    else if (!merchant || !merchant->order_address)
        call_refuse(call, 404, "that merchant is unknown, or takes no orders through this hub");
    else
        admit(call, &hub->orders->lines[merchant - hub->settings->merchants], key);
}

/* The whole */

struct orders *orders_open(struct hub *hub)
{
    const struct hub_settings *settings = hub->settings;
    struct orders *orders = xalloc(sizeof *orders + settings->merchant_count * sizeof(struct line));
    orders->hub = hub;
    orders->client_settings = (struct client_settings){.ca_file = settings->order_ca,
                                                       .ca_option = "order-ca",
                                                       .via = "",
                                                       .connect_timeout = CONNECT_TIMEOUT_MS};
    orders->client = client_new(hub->loop, &orders->client_settings);
    orders->disk = pool_new(1);
    list_init(&orders->remembered);
    for (size_t i = 0; i < settings->merchant_count; i++) {
        orders->lines[i] = (struct line){.all = orders, .merchant = &settings->merchants[i]};
        list_init(&orders->lines[i].orders);
    }
    return orders;
}

void orders_stop(struct orders *orders)
{
    orders->stopped = true;
}

bool orders_idle(const struct orders *orders)
{
    return orders->unanswered == 0;
}

void orders_close(struct orders *orders)
{
    if (!orders)
        return;
    LIST_EACH (link, &orders->remembered)
        forget(CONTAINER(link, struct order, link));
    map_clear(&orders->by_key, NULL);
    pool_free(orders->disk);
    client_free(orders->client);
    free(orders);
}
