/* From counts to rules, and from rules to advice. Rules are worked out when they are asked for. */
#include "evict/miner_internal.h"

#define LEAST_CONFIDENCE 0.3
#define LEAST_INTEREST 1.05
#define CONFIDENT 0.6

/* `together` pairs bear the rule out, and its right side holds in `overall` of all pairs. */
static bool weigh(const struct miner *miner, const struct topic *topic, uint64_t together,
                  uint64_t overall, struct association *rule)
{
    if (together < LEAST_SUPPORT || together > topic->leads || !overall || overall > miner->pairs)
        return false;
    rule->support = (double)together / (double)miner->pairs;
    rule->confidence = (double)together / (double)topic->leads;
    rule->interest = rule->confidence * (double)miner->pairs / (double)overall;
    return rule->confidence >= LEAST_CONFIDENCE && rule->interest >= LEAST_INTEREST;
}

/* A query that follows itself is the most recent already. */
static bool is_other(const struct topic *topic, const struct topic *then)
{
    return then && (then != topic || then->members);
}

static size_t positive_rules(const struct miner *miner, const struct topic *topic,
                             struct association *rules)
{
    size_t count = 0;
    for (size_t i = 0; topic && i < TOPIC_FOLLOWERS; i++) {
        const struct follower *follower = &topic->followers[i];
        const struct topic *then =
            follower->count >= LEAST_SUPPORT ? topics_find(&miner->topics, follower->id) : NULL;
        rules[count] = (struct association){.then = then};
        count += is_other(topic, then) &&
                 weigh(miner, topic, follower->count, then->follows, &rules[count]);
    }
    return count;
}

static uint64_t most_times_followed(const struct topic *topic, uint64_t id)
{
    for (size_t i = 0; i < TOPIC_FOLLOWERS; i++)
        if (topic->followers[i].id == id)
            return topic->followers[i].count + topic->uncounted;
    return topic->uncounted;
}

/* Only a common topic's absence can be of interest, and only if chance would have brought it. */
static size_t negative_rules(const struct miner *miner, const struct topic *topic,
                             struct association *rules)
{
    size_t count = 0;
    for (size_t i = 0; topic && i < MINER_COMMON; i++) {
        const struct topic *then = topics_find(&miner->topics, miner->common[i]);
        if (!is_other(topic, then) || topic->leads * then->follows < LEAST_SUPPORT * miner->pairs)
            continue;
        uint64_t followed = most_times_followed(topic, then->id);
        rules[count] = (struct association){.then = then, .negative = true};
        count += followed < LEAST_SUPPORT && weigh(miner, topic, topic->leads - followed,
                                                   miner->pairs - then->follows, &rules[count]);
    }
    return count;
}

size_t miner_rules(const struct miner *miner, const struct topic *topic,
                   struct association rules[MINER_MOST_RULES])
{
    size_t count = positive_rules(miner, topic, rules);
    return count + negative_rules(miner, topic, rules + count);
}

/* The predictive policy heeds only positive rules that name a query. The others push out what is
 * popular, or hold on to a whole cluster for the sake of one member. */
size_t miner_advise(const struct miner *miner, const struct topic *topic, enum eviction policy,
                    struct advice advice[MINER_MOST_ADVICE])
{
    struct association rules[MINER_MOST_RULES];
    bool heeds_all = policy == EVICTION_FA_LRU;
    size_t rule_count = (heeds_all ? miner_rules : positive_rules)(miner, topic, rules), count = 0;
    for (const struct association *rule = rules; rule < rules + rule_count; rule++) {
        const struct members *members = rule->then->members;
        double confidence = rule->negative ? -rule->confidence : rule->confidence;
        if (!members)
            advice[count++] = (struct advice){rule->then->key, confidence};
        for (size_t i = 0; members && heeds_all && i < members->count; i++)
            advice[count++] = (struct advice){members->keys[i], confidence};
    }
    return count;
}

/* The likeliest query to follow, or NULL. `confidence` is multiplied by that of the step, as it
 * would be had one more pair gone against it. */
static const struct topic *step(const struct miner *miner, const struct topic *topic,
                                double *confidence)
{
    struct association rules[TOPIC_FOLLOWERS], best = {0};
    size_t count = positive_rules(miner, topic, rules);
    for (size_t i = 0; i < count; i++)
        if (!rules[i].then->members && rules[i].confidence > best.confidence)
            best = rules[i];
    *confidence *= best.confidence * (double)topic->leads / (double)(topic->leads + 1);
    return best.then;
}

size_t miner_expect(const struct miner *miner, const struct topic *topic,
                    struct digest keys[MINER_MOST_EXPECTED])
{
    size_t count = 0;
    double confidence = 1;
    for (const struct topic *next = topic; next && count < MINER_MOST_EXPECTED;) {
        next = step(miner, next, &confidence);
        if (!next || next == topic || confidence < CONFIDENT)
            break;
        keys[count++] = next->key;
    }
    return count;
}
