#include "proxy/flow.h"

#include "base/log.h"

#include <stdlib.h>

/* These ask for something other than the whole, current response. */
#define OF_ONE_CLIENT                                                                              \
    "If-None-Match If-Modified-Since If-Range Range A-IM Cache-Control Pragma Content-Length"

struct background {
    struct arena arena;
    struct chore chore;
    struct fence fence;
};

static struct request whole_read(struct arena *arena, const struct chore *chore)
{
    struct request request = request_copy(arena, chore->request);
    if (chore->purpose == CHORE_FORESEE && request_is(&request, "POST")) {
        request.body = arena_copy(arena, chore->request->body);
        return request;
    }
    request.method = "GET";
    headers_remove(&request.headers, OF_ONE_CLIENT);
    return request;
}

void chore_start(struct worker *worker, const struct chore *chore)
{
    struct background *background = xalloc(sizeof *background);
    struct arena *arena = &background->arena;
    struct flow *flow = flow_new(worker, arena);
    background->chore = *chore;
    if (chore->fence) {
        background->fence = *chore->fence;
        background->chore.fence = &background->fence;
    }
    flow->request = whole_read(arena, chore);
    flow->client = arena_text(arena, str_of(chore->client));
    flow->remote = chore->remote;
    flow->rules = rules_for(arena, &flow->settings->rules, flow->request.url.text);
    background->chore.request = &flow->request;
    background->chore.client = flow->client;
    flow->chore = &background->chore;
    flow->step = STEP_CLASSIFY;
    worker->chores++;
    task_defer(worker->loop, &flow->wake);
}

void chore_renew(struct flow *flow, enum entry_kind expects)
{
    chore_start(flow->worker, &(struct chore){.purpose = CHORE_RENEW,
                                              .expects = expects,
                                              .request = &flow->request,
                                              .client = flow->client,
                                              .remote = flow->remote});
}

const struct fence *chore_fence(struct flow *flow)
{
    if (flow->chore && flow->chore->fence)
        return flow->chore->fence;
    struct fence *fence = ARENA_NEW(flow->arena, struct fence);
    *fence = fence_around(flow->request.url.host, &flow->errand.transfer->address);
    return fence;
}

/* Annotations may have changed since its client made it, and writes may be waiting. */
static bool is_still_a_read(const struct flow *flow)
{
    const struct conduct *conduct = &flow->profile.conduct;
    return conduct->effect == EFFECT_READS && !conduct->queueable && !flow->situation.backlog;
}

enum step step_weigh(struct flow *flow)
{
    enum chore_purpose purpose = flow->chore->purpose;
    if (!flow->profile.conduct.cacheable)
        return flow_fall_back(flow, "the proxy is set to cache nothing at this URL");
    if ((purpose == CHORE_PREFETCH && flow->found) || (purpose == CHORE_REFRESH && !flow->found) ||
        (purpose != CHORE_POLL && flow->situation.stored == STORED_FRESH))
        return STEP_FINISH;
    if (purpose == CHORE_FORESEE && !is_still_a_read(flow))
        return STEP_FINISH;
    flow->trouble = reach_skip(flow->services->reach, flow->arena, flow->request.url.origin);
    return flow->trouble ? STEP_FINISH : STEP_BOARD;
}

enum step step_gather(struct flow *flow)
{
    const struct transfer *transfer = flow->errand.transfer;
    struct response start = errand_reply_so_far(&flow->errand);
    size_t limit = flow->chore->size_limit ? flow->chore->size_limit : BODY_LIMIT;
    if (start.body.len > limit || transfer->body.length > (int64_t)limit)
        return flow_fall_back(flow, limit == BODY_LIMIT ? "it is over the limit of 16 MiB"
                                                        : "it is over what is left of the budget");
    if (transfer->result != TRANSFER_RUNNING)
        return flow_end_transfer(flow);
    if (!transfer->has_head || flow_interest(flow, &start) != INTEREST_NONE)
        return STEP_WAIT;
    return flow->errand.discard ? STEP_STORE : STEP_FINISH;
}

void chore_report(struct flow *flow)
{
    const struct transfer *transfer = flow->errand.transfer;
    if (log_enabled(LOG_DEBUG) && (transfer || flow->trouble))
        log_line(LOG_DEBUG, "%s %.300s in the background: %s", flow->request.method,
                 url_masked(flow->arena, flow->request.url.text, URL_MASK_ALL),
                 flow->trouble ? flow->trouble
                               : arena_printf(flow->arena, "%u%s", transfer->response.status,
                                              flow->errand.stored ? ", stored" : ""));
    if (flow->chore->done)
        flow->chore->done(flow->chore->arg, flow);
}

void chore_release(struct flow *flow)
{
    struct background *background = CONTAINER(flow->chore, struct background, chore);
    flow->worker->chores--;
    arena_free(&background->arena);
    free(background);
}
