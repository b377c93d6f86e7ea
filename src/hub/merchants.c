#include "hub/merchants.h"

#include "admin/respond.h"
#include "base/clock.h"
#include "base/log.h"
#include "hub/signature.h"
#include "hub/stock.h"

#include <stdlib.h>

/* The loop waits for the disk once in this many of a merchant's messages. */
#define SEQS_PER_BOUND 1000000
/* A wrapper that is running calls at least once a second. */
#define REFILL_PATIENCE_MS 3000

struct merchant {
    struct hub *hub;
    const struct merchant_settings *settings;
    struct stall *stall;
    uint64_t next, bound;
    bool owes_snapshot; /* something that it has sent is lost */
    bool awaited;       /* it sent rows to an earlier run, and is expected to send them again */
    struct timer silence;
};

struct merchants {
    struct stock stock;
    size_t awaited;
    int64_t refill_deadline;
    struct list waiters;
    struct merchant each[];
};

/* The refill after a restart */

static void await_rows(struct merchant *merchant, const struct merchants *merchants)
{
    int64_t left = merchants->refill_deadline - clock_steady();
    left = left < REFILL_PATIENCE_MS ? left : REFILL_PATIENCE_MS;
    timer_start(merchant->hub->loop, &merchant->silence, left > 0 ? left : 0);
}

static void stop_awaiting(struct merchant *merchant)
{
    struct merchants *merchants = merchant->hub->merchants;
    merchants->awaited -= merchant->awaited;
    merchant->awaited = false;
    if (merchants->awaited)
        return;
    LIST_EACH (link, &merchants->waiters) {
        list_remove(link);
        task_defer(merchant->hub->loop, CONTAINER(link, struct refill_waiter, link)->task);
    }
}

bool merchants_await_refill(struct merchants *merchants, struct refill_waiter *waiter)
{
    if (merchants->awaited && !list_linked(&waiter->link))
        list_append(&merchants->waiters, &waiter->link);
    return merchants->awaited > 0;
}

static void on_silence(void *arg)
{
    struct merchant *merchant = arg;
    stop_awaiting(merchant);
    log_line(LOG_WARN, "%s is silent, so its offers are withdrawn", merchant->settings->id);
    stock_withdraw(&merchant->hub->merchants->stock, merchant->stall);
}

/* Messages */

/* Takes over `verdict`. */
static void answer(struct call *call, const struct merchant *merchant, unsigned status,
                   json_t *verdict)
{
    const struct hub *hub = call->hub;
    json_object_update_new(verdict, json_pack("{sI ss sI}", "next", (json_int_t)merchant->next,
                                              "run", hub->run, "timeout_ms",
                                              (json_int_t)hub->settings->merchant_timeout));
    call_answer(call, respond_json(call->arena, status, verdict));
}

/* Why the update cannot follow what the hub has; or NULL. */
static const char *find_gap(const struct merchant *merchant, const struct update *update)
{
    if (update->run && !text_equal(update->run, merchant->hub->run))
        return "the message is for another run of the hub; send a snapshot";
    if (update->snapshot || update->seq == 0)
        return NULL;
    if (merchant->owes_snapshot)
        return "the hub has restarted, or dropped changes that it held back; send a snapshot";
    return update->seq > merchant->next ? "there is a gap before this seq; send a snapshot" : NULL;
}

/* Keeps the bound on disk above every `seq` that is used, so that no restart revives one. */
static bool reserve(struct merchant *merchant, uint64_t seq, struct error *err)
{
    if (seq < merchant->bound)
        return true;
    if (!ledger_set_bound(merchant->hub->ledger, merchant->settings->id, seq + SEQS_PER_BOUND, err))
        return false;
    merchant->bound = seq + SEQS_PER_BOUND;
    return true;
}

/* False if the merchant would have too many rows. */
static bool apply(struct merchant *merchant, const struct update *update)
{
    const struct hub *hub = merchant->hub;
    struct stall *stall = merchant->stall;
    bool held_some = stall->draft.open;
    stall_draft(stall, update);
    if (stall->draft.row_count > hub->settings->max_rows) {
        stall_discard(stall);
        merchant->owes_snapshot |= held_some;
        return false;
    }
    merchant->next = update->seq + 1;
    merchant->owes_snapshot = false;
    if (update->more)
        return true; /* no sign of life, since the prices on show are falling behind */
    if (stall->draft.replaces_all || stall->withdrawn)
        log_line(LOG_INFO, "%s is up to date, with %zu rows", merchant->settings->id,
                 stall->draft.row_count);
    stock_commit(&hub->merchants->stock, stall);
    stop_awaiting(merchant);
    timer_start(hub->loop, &merchant->silence, hub->settings->merchant_timeout);
    return true;
}

static void take_update(struct call *call, struct merchant *merchant, const struct update *update)
{
    struct error err;
    const char *gap = find_gap(merchant, update);
    if (merchant->awaited)
        await_rows(merchant, call->hub->merchants);
    if (gap)
        answer(call, merchant, 409, json_pack("{ss}", "error", gap));
    else if (update->seq < merchant->next)
        answer(call, merchant, 200, json_pack("{sb}", "applied", false));
    else if (!reserve(merchant, update->seq, &err))
        call_refuse(call, 503, "%s", err.text);
    else if (!apply(merchant, update))
        call_refuse(call, 413, "the merchant would have more rows than max-rows, which is %llu",
                    (unsigned long long)call->hub->settings->max_rows);
    else
        answer(call, merchant, 200, json_pack("{sb}", "applied", true));
}

void serve_update(struct call *call)
{
    const struct hub *hub = call->hub;
    const struct merchant_settings *sender =
        hub_settings_find(hub->settings, call_header(call, "Soapdish-Merchant"));
    if (!sender || !signature_matches(call->arena, sender->secret, call->body,
                                      call_header(call, "Soapdish-Signature"))) {
        call_refuse(call, 401,
                    "Soapdish-Merchant is unknown, or Soapdish-Signature is not sha256= and the "
                    "HMAC of the body under its secret");
        return;
    }
    struct update update;
    struct error err;
    unsigned status = update_parse(call->arena, sender->id, call->body, &update, &err);
    if (status == 200)
        take_update(call, &hub->merchants->each[sender - hub->settings->merchants], &update);
    else
        call_refuse(call, status, "%s", err.text);
}

/* The whole */

struct merchants *merchants_open(struct hub *hub, struct error *err)
{
    size_t count = hub->settings->merchant_count;
    struct merchants *merchants = xalloc(sizeof *merchants + count * sizeof(struct merchant));
    stock_open(&merchants->stock, &hub->catalog, hub->settings);
    list_init(&merchants->waiters);
    merchants->refill_deadline = clock_steady() + hub->settings->merchant_timeout;
    for (size_t i = 0; i < count; i++) {
        struct merchant *merchant = &merchants->each[i];
        *merchant = (struct merchant){
            .hub = hub,
            .settings = &hub->settings->merchants[i],
            .stall = &merchants->stock.stalls[i],
            .silence = {.run = on_silence, .arg = merchant},
        };
        if (!ledger_get_bound(hub->ledger, merchant->settings->id, &merchant->bound, err)) {
            merchants_close(merchants);
            return NULL;
        }
        merchant->owes_snapshot = merchant->awaited = merchant->bound > 0;
        merchant->next = merchant->bound > 0 ? merchant->bound : 1;
        merchants->awaited += merchant->awaited;
        if (merchant->awaited)
            await_rows(merchant, merchants);
    }
    return merchants;
}

void merchants_close(struct merchants *merchants)
{
    if (!merchants)
        return;
    for (size_t i = 0; i < merchants->stock.count && merchants->each[i].hub; i++)
        timer_cancel(merchants->each[i].hub->loop, &merchants->each[i].silence);
    stock_close(&merchants->stock);
    free(merchants);
}
