/* Which stored replies a write outdates.
 *
 * A read's entry carries tags, a write names tags, and the write outdates each entry that has one
 * of them. Tags are stored, in the cache and in the queue, so their values must not change. Results
 * live in the arena passed in. No shared state. */
#ifndef OFFLINE_SCOPE_H
#define OFFLINE_SCOPE_H

#include "base/hash.h"

/* What an operation is about. */
struct subject {
    const char *endpoint, *operation;
    const char *entity;       /* "" if its name has none */
    struct words records;     /* none if it may concern any record of the entity */
    struct words invalidates; /* operations */
    bool creates;             /* a record whose ID the server chooses */
    /* With no annotation to go by, any noun in common is taken for a connection. */
    bool guessed;
    struct words nouns;
};

struct hashes scope_of_read(struct arena *arena, const struct subject *read);
struct hashes scope_of_write(struct arena *arena, const struct subject *write);
/* The tag of the reads that name one record. */
uint64_t scope_of_record(const char *endpoint, const char *entity, const char *value);

/* The counterparts of tags, for an operation that may or may not write. Only entries that have a
 * lifetime carry these: the others are never served as current anyway. */
struct hashes scope_doubts(struct arena *arena, struct hashes tags);

/* The queue's names for the endpoint, and for the records that a write changes. */
uint64_t scope_lane(const char *endpoint);
uint64_t scope_queue_record(const char *value);
struct hashes scope_records(struct arena *arena, const struct subject *write);
/* Tags made personal: a waiting write shows only in the reads of the identity that made it. */
struct hashes scope_labels(struct arena *arena, struct hashes tags, const struct digest *identity);

#endif
