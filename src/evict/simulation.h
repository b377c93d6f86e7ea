/* Runs a trace through the order and the miner that the proxy uses, and through Belady's policy.
 * The results depend on nothing but the arguments. No shared state. */
#ifndef EVICT_SIMULATION_H
#define EVICT_SIMULATION_H

#include "evict/policy.h"
#include "evict/tree.h"

struct trace_key {
    struct digest digest;
    const struct tree_node *nodes; /* of its tree, if it is an XML query */
    size_t node_count;
};

struct trace_read {
    uint32_t key; /* its position among the keys */
    uint32_t client;
};

struct trace {
    struct trace_key *keys; /* distinct */
    struct trace_read *reads;
    size_t key_count, read_count, client_count;
};

struct simulation {
    enum eviction policy;
    size_t capacity; /* in entries, at least 1 */
    bool without_rules;
    uint64_t refresh_percent;
};

struct simulated {
    size_t hits, refreshes;
};

struct simulated simulate(const struct trace *trace, struct simulation plan);

/* The hits of a cache that stores every reply, and evicts the entry whose next use is furthest
 * off. Without fetching ahead, no such cache has more. */
size_t simulate_belady(const struct trace *trace, size_t capacity);

#endif
