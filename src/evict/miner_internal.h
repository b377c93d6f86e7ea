/* What the miner's files share. As miner.h. */
#ifndef EVICT_MINER_INTERNAL_H
#define EVICT_MINER_INTERNAL_H

#include "evict/miner.h"
#include "evict/subtrees.h"

/* How often a query or a pair must have been seen to be frequent. */
#define LEAST_SUPPORT 3
#define MINER_CLIENTS 1024

/* A client's latest read. */
struct sequence {
    uint64_t client;
    uint64_t topic; /* 0 if it was neither frequent nor in a cluster */
    uint64_t era;
};

/* Allocated with the first XML query. */
struct clusters {
    struct subtrees subtrees;
    struct tree window[SUBTREES_MOST_QUERIES]; /* the latest infrequent queries */
    size_t seen;
};

struct miner {
    struct topics topics;
    struct clusters *clusters;
    uint64_t pairs;
    uint64_t common[MINER_COMMON]; /* the topics that are second in most of them */
    uint64_t era;                  /* rises with each interruption */
    struct sequence sequences[MINER_CLIENTS];
};

/* Has it listed as common, if it is. */
void miner_note_common(struct miner *miner, const struct topic *topic);

#endif
