/* Learns which read follows which, as association rules; docs/eviction.md has the definitions.
 *
 * Its memory is bounded, and nearly none until it is given a read. Nothing here is quick enough for
 * a request's path. One thread at a time. */
#ifndef EVICT_MINER_H
#define EVICT_MINER_H

#include "base/seal.h"
#include "evict/policy.h"
#include "evict/topics.h"
#include "evict/tree.h"

#include <jansson.h>

#define MINER_COMMON 20
#define MINER_MOST_RULES (TOPIC_FOLLOWERS + MINER_COMMON)
#define MINER_MOST_ADVICE (MINER_MOST_RULES * CLUSTER_MEMBERS)
#define MINER_MOST_EXPECTED 4

struct miner;

struct miner *miner_new(void);
/* Takes NULL. */
void miner_free(struct miner *miner);

struct sighting {
    struct digest key;
    uint64_t client;         /* only one client's reads make a sequence */
    const struct tree *tree; /* or NULL */
    const char *label;       /* for people, and so free of secrets; or NULL */
};

/* Returns the frequent query that the read is, or else the cluster that it is in, or else NULL.
 * That is valid until the next call. */
const struct topic *miner_observe(struct miner *miner, const struct sighting *sighting);
/* Reads have gone unobserved, so the next of each client follows nothing. */
void miner_interrupt(struct miner *miner);

struct association {
    const struct topic *then;
    bool negative;
    double support, confidence, interest;
};

/* These three take a topic, which may be NULL, and return how many items they have filled in. */
size_t miner_rules(const struct miner *miner, const struct topic *topic,
                   struct association rules[MINER_MOST_RULES]);
/* What those rules mean for the entries of a cache with that policy. */
size_t miner_advise(const struct miner *miner, const struct topic *topic, enum eviction policy,
                    struct advice advice[MINER_MOST_ADVICE]);
/* The queries that are confidently expected to follow, one after the other. */
size_t miner_expect(const struct miner *miner, const struct topic *topic,
                    struct digest keys[MINER_MOST_EXPECTED]);

/* A new array of every rule, those with the most support first. */
json_t *miner_report(const struct miner *miner);

struct str miner_save(const struct miner *miner, struct arena *arena);
/* For a new miner. Unless the bytes are sound, it stays as new. */
enum seal_status miner_load(struct miner *miner, struct str bytes);

#endif
