/* What rules are about: frequent queries, and clusters of infrequent ones. A table of fixed size
 * counts them, and the least counted makes way for a new one.
 *
 * A zeroed table is ready, and owns its topics. Private to the miner. One thread at a time. */
#ifndef EVICT_TOPICS_H
#define EVICT_TOPICS_H

#include "base/hash.h"

#define TOPIC_SLOTS 8192
#define TOPIC_FOLLOWERS 8
#define CLUSTER_MEMBERS 32

struct follower {
    uint64_t id, count; /* the count may be too low, by as much as its topic's `uncounted` */
};

/* The latest queries in a cluster. */
struct members {
    struct digest keys[CLUSTER_MEMBERS];
    size_t count, next;
};

struct topic {
    uint64_t id;
    struct digest key;       /* of a query */
    struct members *members; /* of a cluster; NULL for a query */
    char *label;             /* for people; or NULL */
    uint64_t leads, follows; /* the pairs in which it is first, and second */
    uint64_t uncounted;
    struct follower followers[TOPIC_FOLLOWERS];
};

struct slot {
    uint64_t id, count;
    uint64_t cluster;    /* that an infrequent query was last found to be in; or 0 */
    struct topic *topic; /* once it is frequent */
};

struct topics {
    struct slot *slots; /* NULL, or TOPIC_SLOTS of them */
};

/* Finds the slot, or takes one over, which may free another's topic. */
struct slot *topics_claim(struct topics *topics, uint64_t id);
/* NULL unless it is frequent. */
struct topic *topics_find(const struct topics *topics, uint64_t id);
/* Halves every count, and frees the topics that then have none. */
void topics_fade(struct topics *topics);
void topics_clear(struct topics *topics);

/* Gives the slot a topic. A NULL key makes that a cluster. */
struct topic *topic_create(struct slot *slot, const struct digest *key);
void topic_add_follower(struct topic *topic, uint64_t id);
void topic_add_member(struct topic *cluster, const struct digest *key);

#endif
