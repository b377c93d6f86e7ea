/* The rules, for people. */
#include "evict/miner_internal.h"

#include "base/json.h"

#include <stdlib.h>

struct listed {
    const struct topic *after;
    struct association rule;
};

static int compare_support(const void *a, const void *b)
{
    const struct association *first = &((const struct listed *)a)->rule,
                             *second = &((const struct listed *)b)->rule;
    if (first->negative != second->negative)
        return first->negative - second->negative;
    return (first->support < second->support) - (first->support > second->support);
}

static json_t *describe_topic(const struct topic *topic)
{
    json_t *value = json_object();
    json_set_text(value, "kind", topic->members ? "cluster" : "query");
    json_set_text(value, "label", topic->label);
    if (!topic->members)
        json_set_text(value, "key", digest_hex(&topic->key).text);
    return value;
}

static json_t *describe(const struct listed *listed)
{
    const struct association *rule = &listed->rule;
    return json_pack("{ss so so sf sf sf}", "kind", rule->negative ? "negative" : "positive",
                     "after", describe_topic(listed->after), "then", describe_topic(rule->then),
                     "support", rule->support, "confidence", rule->confidence, "interest",
                     rule->interest);
}

json_t *miner_report(const struct miner *miner)
{
    struct arena arena = {0};
    struct listed *all = NULL;
    size_t count = 0;
    for (size_t i = 0; miner->topics.slots && i < TOPIC_SLOTS; i++) {
        const struct topic *topic = miner->topics.slots[i].topic;
        struct association rules[MINER_MOST_RULES];
        for (size_t j = miner_rules(miner, topic, rules); j-- > 0;) {
            all = arena_extend(&arena, all, count, sizeof *all);
            all[count++] = (struct listed){topic, rules[j]};
        }
    }
    if (count)
        qsort(all, count, sizeof *all, compare_support);
    json_t *report = json_array();
    for (size_t i = 0; i < count; i++)
        json_array_append_new(report, describe(&all[i]));
    arena_free(&arena);
    return report;
}
