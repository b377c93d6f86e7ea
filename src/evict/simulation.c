#include "evict/simulation.h"

#include "evict/budget.h"
#include "evict/miner.h"
#include "evict/order.h"

#include <stdlib.h>

struct run {
    struct simulation plan;
    struct order order;
    struct miner *miner; /* or NULL */
    struct budget budget;
    struct simulated result;
};

static void store(struct run *run, const struct digest *key)
{
    struct place *place = xalloc(sizeof *place);
    place->key = *key;
    order_add(&run->order, place, false);
    if (run->order.places.count <= run->plan.capacity)
        return;
    struct place *victim = order_victim(&run->order, place);
    order_remove(&run->order, victim);
    free(victim);
}

static void refresh(struct run *run, const struct topic *topic)
{
    struct digest keys[MINER_MOST_EXPECTED];
    size_t count = miner_expect(run->miner, topic, keys);
    budget_earn(&run->budget);
    for (size_t i = 0; i < count; i++) {
        if (table_find(&run->order.places, &keys[i]) || !budget_spend(&run->budget))
            continue;
        store(run, &keys[i]);
        run->result.refreshes++;
    }
}

static void learn(struct run *run, const struct trace_key *key, uint64_t client)
{
    struct advice advice[MINER_MOST_ADVICE];
    struct tree tree;
    for (tree.count = 0; tree.count < key->node_count; tree.count++)
        tree.nodes[tree.count] = key->nodes[tree.count];
    const struct topic *topic = miner_observe(
        run->miner, &(struct sighting){.key = key->digest, .client = client, .tree = &tree});
    size_t count = miner_advise(run->miner, topic, run->plan.policy, advice);
    for (size_t i = 0; i < count; i++)
        order_advise(&run->order, &advice[i]);
    if (run->budget.percent)
        refresh(run, topic);
}

struct simulated simulate(const struct trace *trace, struct simulation plan)
{
    struct run run = {.plan = plan, .budget.percent = plan.refresh_percent};
    order_init(&run.order, plan.policy, 0);
    if (plan.policy != EVICTION_LRU && !plan.without_rules)
        run.miner = miner_new();
    for (size_t i = 0; i < trace->read_count; i++) {
        const struct trace_key *key = &trace->keys[trace->reads[i].key];
        struct place *place = table_find(&run.order.places, &key->digest);
        run.result.hits += place != NULL;
        if (place)
            order_use(&run.order, place);
        else
            store(&run, &key->digest);
        if (run.miner)
            learn(&run, key, trace->reads[i].client);
    }
    order_clear(&run.order, free);
    miner_free(run.miner);
    return run.result;
}

/* Belady */

/* For each read, the position of the next with its key; or the end of the trace. */
static size_t *next_uses(const struct trace *trace)
{
    size_t *next = xresize(NULL, trace->read_count + 1, sizeof *next);
    size_t *upcoming = xalloc((trace->key_count + 1) * sizeof *upcoming);
    for (size_t i = trace->read_count; i-- > 0;) {
        size_t *seen = &upcoming[trace->reads[i].key];
        next[i] = *seen ? *seen : trace->read_count;
        *seen = i;
    }
    free(upcoming);
    return next;
}

size_t simulate_belady(const struct trace *trace, size_t capacity)
{
    size_t *next = next_uses(trace), hits = 0, stored = 0;
    struct place *places = xalloc((trace->key_count + 1) * sizeof *places);
    struct line line;
    line_init(&line);
    for (size_t i = 0; i < trace->read_count; i++) {
        struct place *place = &places[trace->reads[i].key];
        if (place->slot)
            hits++;
        else if (stored < capacity)
            stored++;
        else
            line_remove(&line, line_first(&line, NULL));
        line_move(&line, place, -(int64_t)next[i]);
    }
    line_clear(&line);
    free(places);
    free(next);
    return hits;
}
