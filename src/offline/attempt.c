#include "offline/attempt.h"

#include "base/clock.h"
#include "base/log.h"
#include "offline/handshakes.h"
#include "offline/scope.h"
#include "offline/swap.h"
#include "offline/write.h"
#include "soap/security.h"

#include <inttypes.h>
#include <stdlib.h>

struct attempt {
    struct attempt_plan plan;
    struct attempt_result result;
    struct arena arena;
    struct task on_progress;
    struct queue_item item;
    struct write write;
    struct transfer *transfer;
    struct error veto; /* why the queue did not let it go */
};

/* Sending */

static void renew_timestamps(struct arena *arena, struct request *request)
{
    struct envelope envelope;
    if (envelope_open(arena, &request->headers, request->body, &envelope, NULL) &&
        security_renew(&envelope, clock_wall()))
        request_set_body(arena, request, envelope_rewrite(&envelope));
}

/* Marking it only once connected means that a crash during an outage leaves nothing in doubt. */
static bool mark_as_sending(void *arg)
{
    struct attempt *attempt = arg;
    return queue_begin(attempt->plan.services->queue, &attempt->item, &attempt->veto);
}

static void send_write(struct attempt *attempt)
{
    struct request *request = &attempt->write.request;
    renew_timestamps(&attempt->arena, request);
    /* The reply is for us now, and one that we cannot decode would leave the write in doubt. */
    coding_offer_known(&attempt->arena, &request->headers);
    struct transfer_plan plan = {
        .request = request,
        .sending = SEND_ONCE_FRESH,
        .for_remote = attempt->write.for_remote,
        .time_limit = attempt->plan.time_limit,
        .owner = &attempt->on_progress,
        .before_sending = mark_as_sending,
    };
    attempt->transfer = transfer_start(attempt->plan.client, &plan);
    stream_set_window(&attempt->transfer->body, BODY_LIMIT);
}

/* The outcome */

static void end(struct attempt *attempt, enum outcome_kind kind, bool still_pending)
{
    attempt->result.kind = kind;
    attempt->result.still_pending = still_pending;
    transfer_free(attempt->transfer);
    attempt->transfer = NULL;
    task_cancel(&attempt->on_progress);
    task_defer(attempt->plan.loop, attempt->plan.owner);
}

static void end_unsent(struct attempt *attempt, const char *reason)
{
    queue_explain(attempt->plan.services->queue, attempt->plan.id, reason);
    end(attempt, OUTCOME_UNSENT, true);
}

static void learn_id(struct attempt *attempt, const struct response *reply)
{
    struct write *write = &attempt->write;
    const struct url *url = &write->request.url;
    const char *real = swap_find_real(&attempt->arena, write->generated, reply);
    struct error err;
    attempt->result.decided_id = true;
    if (!real) {
        log_line(LOG_WARN, "the reply to write %" PRIu64 " has no ID at %s", attempt->item.id,
                 xpath_source(write->generated));
        return;
    }
    struct ids *ids = attempt->plan.services->ids;
    if (!ids_resolve(ids, url->origin, write->temporary_id, real, &err))
        log_line(LOG_ERROR, "%s", err.text);
    struct issued_id id;
    if (ids_find(ids, &attempt->arena, url->origin, str_of(write->temporary_id), &id))
        hashes_add(&attempt->arena, &write->outdates,
                   scope_of_record(url_endpoint(&attempt->arena, url), id.entity, real));
}

static void update_cache(struct attempt *attempt, enum outcome_kind kind,
                         const struct response *reply)
{
    struct cache *cache = attempt->plan.services->cache;
    const struct write *write = &attempt->write;
    if (kind == OUTCOME_DELIVERED || kind == OUTCOME_UNKNOWN)
        cache_invalidate(cache, write->outdates);
    if (kind != OUTCOME_DELIVERED || !write->cacheable || reply->status != 200 ||
        !reply->body.len || reply->body.len > BODY_LIMIT)
        return;
    struct cache_entry entry = {
        .key = write->key,
        .url = attempt->item.address,
        .operation = attempt->item.title,
        .tags = write->tags,
        .local = attempt->transfer->local,
    };
    cache_entry_fill(&attempt->arena, &entry, &write->request.headers, reply);
    cache_put(cache, &entry, cache_ticket(cache));
}

static void report(const struct services *services, const struct queue_item *item,
                   const char *reason)
{
    bool needs_person = item->state != QUEUE_DELIVERED && item->state != QUEUE_PENDING;
    log_line(needs_person ? LOG_WARN : LOG_INFO, "write %" PRIu64 " (%s) is %s: %s%s", item->id,
             item->title, queue_state_name(item->state), reason,
             needs_person ? "; see `soapdish queue list`" : "");
    services->on_outcome(services->arg, item);
}

static void settle(struct attempt *attempt, struct outcome outcome, const struct response *reply)
{
    struct queue_item *item = &attempt->item;
    struct arena *arena = &attempt->arena;
    struct error err;
    item->state = outcome_state(outcome.kind, item->repeatable);
    item->reason = outcome.detail ? arena_printf(arena, "%s: %s", outcome.reason, outcome.detail)
                                  : outcome.reason;
    item->result = reply ? write_encode_reply(arena, reply) : str_of("");
    if (!queue_settle(attempt->plan.services->queue, item, &err))
        log_line(LOG_ERROR, "cannot record the outcome of write %" PRIu64 ": %s", item->id,
                 err.text);
    report(attempt->plan.services, item, outcome.reason);
    end(attempt, outcome.kind, item->state == QUEUE_PENDING);
}

static void conclude(struct attempt *attempt)
{
    const struct transfer *transfer = attempt->transfer;
    const struct url *url = &attempt->write.request.url;
    struct reach *reach = attempt->plan.services->reach;
    struct response whole = transfer->response;
    whole.body = stream_peek(&transfer->body);
    const struct response *reply = transfer->has_head ? &whole : NULL;

    struct outcome outcome = (attempt->write.plain ? outcome_of_plain : outcome_of)(
        &attempt->arena, url, reply, transfer->failure);
    if (outcome.kind == OUTCOME_PORTAL)
        reach_note_portal(reach, url->origin);
    else if (reply && outcome.kind != OUTCOME_REDIRECTED)
        reach_note_up(reach, url->origin);
    if (response_asks_for_handshake(&whole))
        handshakes_set(attempt->plan.services->handshakes, url_endpoint(&attempt->arena, url),
                       true);
    attempt->result.retry_after = headers_retry_after(&whole.headers);
    if (outcome.kind == OUTCOME_DELIVERED && attempt->write.generated)
        learn_id(attempt, &whole);
    /* In this order, no read finds the write gone and the replies that it outdates still there. */
    update_cache(attempt, outcome.kind, &whole);
    settle(attempt, outcome, reply);
}

static void on_progress(void *arg)
{
    struct attempt *attempt = arg;
    const struct transfer *transfer = attempt->transfer;
    if (transfer->result == TRANSFER_RUNNING && !stream_full(&transfer->body))
        return;
    if (transfer->result != TRANSFER_UNSENT) {
        conclude(attempt);
    } else if (transfer->barred) {
        settle(attempt, (struct outcome){OUTCOME_REFUSED, "not sent: " LOCAL_BARRED, NULL}, NULL);
    } else if (*attempt->veto.text) {
        end_unsent(attempt, attempt->veto.text);
    } else {
        reach_note_failure(attempt->plan.services->reach, attempt->write.request.url.origin,
                           transfer);
        end_unsent(attempt, transfer->failure);
    }
}

static void end_unloaded(struct attempt *attempt, const char *reason)
{
    const struct services *services = attempt->plan.services;
    struct queue_item *item = &attempt->item;
    if (!queue_fail_if_damaged(services->queue, &attempt->arena, attempt->plan.id, item)) {
        end_unsent(attempt, reason);
        return;
    }
    report(services, item, item->reason);
    end(attempt, OUTCOME_REFUSED, false);
}

/* The server must never see a temporary ID. */
static void end_for_lack_of_id(struct attempt *attempt, const char *temporary)
{
    struct arena *arena = &attempt->arena;
    struct queue *queue = attempt->plan.services->queue;
    uint64_t creator = swap_creator(queue, arena, temporary);
    if (creator) {
        queue_explain(queue, attempt->plan.id,
                      arena_printf(arena, "waits for the ID from write %" PRIu64, creator));
        end(attempt, OUTCOME_LACKS_ID, true);
        return;
    }
    const char *reason = arena_printf(arena,
                                      "not sent: the server has given no ID for the temporary %s; "
                                      "if you know it, retry with --swap %s=ID",
                                      temporary, temporary);
    settle(attempt, (struct outcome){OUTCOME_REFUSED, reason, NULL}, NULL);
}

struct attempt *attempt_start(const struct attempt_plan *plan)
{
    struct attempt *attempt = xalloc(sizeof *attempt);
    struct arena *arena = &attempt->arena;
    const struct services *services = plan->services;
    struct error err;
    attempt->plan = *plan;
    attempt->on_progress = (struct task){.run = on_progress, .arg = attempt};
    if (!write_load(services->queue, arena, plan->id, &attempt->item, &attempt->write, &err)) {
        end_unloaded(attempt, err.text);
        return attempt;
    }
    struct words unknown = {0};
    if (!attempt->write.plain)
        unknown = swap_ids(services->ids, arena, &attempt->write.request);
    const char *trouble = reach_skip(services->reach, arena, attempt->write.request.url.origin);
    if (trouble && (!plan->insist || reach_forced_offline(services->reach)))
        end_unsent(attempt, trouble);
    else if (unknown.count)
        end_for_lack_of_id(attempt, unknown.items[0]);
    else
        send_write(attempt);
    return attempt;
}

struct attempt_result attempt_finish(struct attempt *attempt)
{
    struct attempt_result result = attempt->result;
    arena_free(&attempt->arena);
    free(attempt);
    return result;
}
