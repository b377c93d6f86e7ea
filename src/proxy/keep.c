/* The steps that tell the cache what a reply has shown. */
#include "proxy/flow.h"

#include "proxy/challenge.h"

#define GROUP_SIZE 64

static enum step after_study(const struct flow *flow)
{
    bool amends = flow->waiting.count && flow->answer.source == SOURCE_ORIGIN &&
                  !flow->answer.given &&
                  (flow->errand.reply.status == 200 || flow->errand.reply.status == 500);
    return amends ? STEP_AMEND : STEP_ANSWER;
}

enum step flow_tell_cache(struct flow *flow)
{
    const struct errand *errand = &flow->errand;
    return errand->outdates || errand->keep || errand->discard ||
                   challenge_has_news(flow, &errand->reply)
               ? STEP_STORE
               : after_study(flow);
}

static struct offer offer_of(struct flow *flow)
{
    const struct profile *profile = &flow->profile;
    struct errand *errand = &flow->errand;
    struct cache_entry *entry = ARENA_NEW(flow->arena, struct cache_entry);
    *entry = (struct cache_entry){
        .key = profile->key,
        .url = url_masked(flow->arena, flow->request.url.text, URL_MASK_SECRETS),
        .operation = profile->name,
        .tags = profile->tags,
        .evict_last = profile->evict_last,
        .local = errand->transfer->local,
    };
    if (flow->handler->shape)
        flow->handler->shape(flow, entry);
    cache_entry_fill(flow->arena, entry, &flow->request.headers, &errand->reply);
    return (struct offer){.entry = entry, .ticket = errand->ticket};
}

static enum step after_offer(struct flow *flow, const struct offer *offer)
{
    struct errand *errand = &flow->errand;
    if (offer->stored)
        errand->stored = offer->entry->stored;
    if (errand->discard)
        cache_remove(flow->services->cache, &flow->entry.key, 1);
    challenge_update(flow, &errand->reply);
    return errand->keep && flow->handler->study ? STEP_STUDY : after_study(flow);
}

/* Flows whose replies are to share a commit. */
struct group {
    struct flow *flows[GROUP_SIZE];
    struct offer offers[GROUP_SIZE];
    size_t count;
};

static void commit(struct group *group)
{
    if (group->count)
        cache_put_all(group->flows[0]->services->cache, group->offers, group->count);
    for (size_t i = 0; i < group->count; i++)
        group->flows[i]->step = after_offer(group->flows[i], &group->offers[i]);
    group->count = 0;
}

/* A handler that shapes an entry looks at what is stored for its URL. */
static bool can_join(const struct group *group, const struct flow *flow)
{
    for (size_t i = 0; flow->handler->shape && i < group->count; i++)
        if (text_equal(group->flows[i]->request.url.text, flow->request.url.text))
            return false;
    return group->count < GROUP_SIZE && flow->errand.keep && !flow->errand.outdates;
}

static void store(struct group *group, struct flow *flow)
{
    struct errand *errand = &flow->errand;
    struct cache *cache = flow->services->cache;
    if (flow->handler->keep) {
        flow->handler->keep(flow);
        flow->step = STEP_ANSWER;
        return;
    }
    if (!can_join(group, flow))
        commit(group);
    if (errand->outdates) {
        cache_invalidate(cache, flow->profile.outdates);
        errand->ticket = cache_ticket(cache); /* a write does not outdate its own reply */
    }
    if (!errand->keep) {
        flow->step = after_offer(flow, &(struct offer){0});
        return;
    }
    group->flows[group->count] = flow;
    group->offers[group->count++] = offer_of(flow);
    if (errand->discard) /* before a later reply can take that key */
        commit(group);
}

void steps_store(void **flows, size_t count)
{
    struct group group;
    group.count = 0;
    for (size_t i = 0; i < count; i++)
        store(&group, flows[i]);
    commit(&group);
}

enum step step_study(struct flow *flow)
{
    flow->handler->study(flow);
    return after_study(flow);
}
