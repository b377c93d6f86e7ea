#include "proxy/refresher.h"

#include "base/clock.h"
#include "base/map.h"
#include "proxy/flow.h"
#include "soap/repeat.h"

#include <stdlib.h>

#define MOST_KEPT 256
#define MOST_AT_ONCE 4
#define LONGEST_KEEPING_MS ((int64_t)24 * 3600 * 1000)
#define PAUSE_AFTER_NOTHING_MS 1000

/* The latest request for a frequent read. */
struct kept {
    struct arena arena;
    struct list link;
    struct digest key;
    uint64_t asker;
    struct read_copy copy;
    int64_t asked, not_before; /* by the steady clock */
    bool under_way;
};

struct refresher {
    struct worker *worker;
    struct budget budget;
    struct map by_key;
    struct list by_use; /* the least recent first */
    size_t under_way;
};

/* What a chore is called back with. The request may have been replaced by then. */
struct attempt {
    struct refresher *refresher;
    struct digest key;
};

struct refresher *refresher_new(struct worker *worker)
{
    struct refresher *refresher = xalloc(sizeof *refresher);
    refresher->worker = worker;
    refresher->budget.percent = worker->workshop->settings->refresh.percent;
    list_init(&refresher->by_use);
    return refresher;
}

static void forget(struct refresher *refresher, struct kept *kept)
{
    if (!kept)
        return;
    map_remove(&refresher->by_key, MAP_KEY(kept->key));
    list_remove(&kept->link);
    arena_free(&kept->arena);
    free(kept);
}

void refresher_free(struct refresher *refresher)
{
    if (!refresher)
        return;
    LIST_EACH (link, &refresher->by_use)
        forget(refresher, CONTAINER(link, struct kept, link));
    map_clear(&refresher->by_key, NULL);
    free(refresher);
}

static void keep(struct refresher *refresher, const struct noted_read *read)
{
    const struct read_copy *copy = read->copy;
    forget(refresher, map_get(&refresher->by_key, MAP_KEY(read->key)));
    if (!copy->repeatable)
        return;
    if (refresher->by_key.count == MOST_KEPT)
        forget(refresher, CONTAINER(refresher->by_use.next, struct kept, link));
    struct kept *kept = xalloc(sizeof *kept);
    *kept = (struct kept){
        .key = read->key, .asker = read->asker, .copy = *copy, .asked = clock_steady()};
    kept->copy.request = request_copy(&kept->arena, &copy->request);
    kept->copy.request.body = arena_copy(&kept->arena, copy->request.body);
    kept->copy.client = arena_text(&kept->arena, str_of(copy->client));
    kept->copy.name = NULL;
    map_put(&refresher->by_key, MAP_KEY(kept->key), kept);
    list_append(&refresher->by_use, &kept->link);
}

/* A request that fails is not made again: its password may have changed, and an account may be
 * locked by repeated attempts. */
static void on_done(void *arg, struct flow *flow)
{
    struct attempt *attempt = arg;
    struct refresher *refresher = attempt->refresher;
    struct kept *kept = map_get(&refresher->by_key, MAP_KEY(attempt->key));
    const struct transfer *transfer = flow->errand.transfer;
    bool sent = transfer && transfer->result != TRANSFER_UNSENT;
    refresher->under_way--;
    if (!sent)
        budget_refund(&refresher->budget);
    if (kept) {
        kept->under_way = false;
        kept->not_before = sent ? 0 : clock_steady() + PAUSE_AFTER_NOTHING_MS;
    }
    if (sent && (!flow->errand.stored || headers_get(&transfer->response.headers, "Set-Cookie")))
        forget(refresher, kept);
    free(attempt);
}

static void start(struct refresher *refresher, struct kept *kept)
{
    struct arena arena = {0};
    struct request request = kept->copy.request;
    request.headers = headers_copy(&arena, &request.headers);
    repeat_renew(&arena, &request, clock_wall());
    struct attempt *attempt = xalloc(sizeof *attempt);
    *attempt = (struct attempt){refresher, kept->key};
    kept->under_way = true;
    refresher->under_way++;
    chore_start(refresher->worker, &(struct chore){.purpose = CHORE_FORESEE,
                                                   .expects = kept->copy.kind,
                                                   .request = &request,
                                                   .client = kept->copy.client,
                                                   .remote = kept->copy.remote,
                                                   .done = on_done,
                                                   .arg = attempt});
    arena_free(&arena);
}

/* Credentials in a body are no part of an identity, so users at one address may be one asker. */
static bool is_same_user(const struct kept *kept, const struct noted_read *read)
{
    return kept->asker == read->asker &&
           (!kept->copy.credentials ||
            (read->copy && read->copy->credentials == kept->copy.credentials));
}

static bool is_due(const struct refresher *refresher, const struct kept *kept)
{
    const struct workshop *workshop = refresher->worker->workshop;
    int64_t now = clock_steady(), stored;
    if (kept->under_way || now < kept->not_before || now - kept->asked > LONGEST_KEEPING_MS)
        return false;
    if (!cache_stored_at(workshop->services->cache, &kept->key, &stored))
        return true;
    int64_t age = clock_wall() - stored;
    return age >= workshop->settings->refresh.least_age && age >= kept->copy.lifetime;
}

static void refresh_after(struct refresher *refresher, const struct noted_read *read)
{
    for (size_t i = 0; i < read->outlook.expected_count; i++) {
        struct kept *kept = map_get(&refresher->by_key, MAP_KEY(read->outlook.expected[i]));
        if (kept && refresher->under_way < MOST_AT_ONCE && is_same_user(kept, read) &&
            is_due(refresher, kept) && budget_spend(&refresher->budget))
            start(refresher, kept);
    }
}

static bool is_askers_latest(const struct noted_read *read, const struct noted_read *end)
{
    for (const struct noted_read *later = read + 1; later < end; later++)
        if (later->asker == read->asker)
            return false;
    return true;
}

void refresher_follow(struct refresher *refresher, const struct noted_read *reads, size_t count,
                      bool complete)
{
    for (size_t i = 0; i < count; i++) {
        budget_earn(&refresher->budget);
        if (reads[i].outlook.frequent && reads[i].copy)
            keep(refresher, &reads[i]);
    }
    for (size_t i = 0; complete && i < count; i++)
        if (reads[i].outlook.expected_count && is_askers_latest(&reads[i], reads + count))
            refresh_after(refresher, &reads[i]);
}
