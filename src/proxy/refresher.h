/* Fetches the reads that confident rules expect, within a budget.
 *
 * To do so it keeps the latest requests for frequent reads. They hold credentials, and so stay in
 * memory. For its worker's thread. */
#ifndef PROXY_REFRESHER_H
#define PROXY_REFRESHER_H

#include "cache/entry.h"
#include "evict/place.h"
#include "evict/rulebook.h"

struct refresher;
struct worker;

struct read_copy {
    struct request request;
    const char *name, *client;
    bool remote;
    enum entry_kind kind;
    int64_t lifetime;
    bool repeatable;
    uint64_t credentials; /* see repeat_credentials() */
};

struct noted_read {
    struct digest key;
    uint64_t asker;         /* its client and its identity */
    struct read_copy *copy; /* or NULL */
    struct outlook outlook; /* once it has been mined */
};

struct refresher *refresher_new(struct worker *worker);
/* Once its chores have ended. Takes NULL. */
void refresher_free(struct refresher *refresher);

/* Takes mined reads, in their order, and copies what it needs. Unless they are `complete`, later
 * ones went unnoted, and so what these predict is past. */
void refresher_follow(struct refresher *refresher, const struct noted_read *reads, size_t count,
                      bool complete);

#endif
