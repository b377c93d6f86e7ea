/* The cached queries that one hub is to tell of changes to, and which of their results are known to
 * be current. docs/catalog-protocol.md gives the rules.
 *
 * It does no I/O, and copies what it is given. It takes no lock: hold that of hubs.h. */
#ifndef CATALOG_WATCHLIST_H
#define CATALOG_WATCHLIST_H

#include "base/list.h"
#include "base/map.h"
#include "catalog/sse.h"
#include "http/message.h"

#define WATCHLIST_LIMIT 10000
#define HUB_TOKEN_SIZE 96

/* The state of a hub that a result is of. */
struct stamp {
    const char *run; /* NULL if the response does not say */
    uint64_t version;
};

/* It borrows from the headers. */
struct stamp stamp_of(const struct headers *response);

/* What a request asks to be registered as. Zeroed if it does not. */
struct enrolment {
    char client[HUB_TOKEN_SIZE];
    uint64_t query;
};

/* A query, and whose it is. */
struct wish {
    struct digest key;
    struct request request;
    const char *client;
    bool remote; /* as for a flow */
};

struct watchlist {
    struct arena arena;
    struct request events; /* opens the stream */
    bool remote;
    struct map by_key, by_id;
    struct list due, put_off; /* of the queries to be fetched again */
    struct buf dropped;       /* IDs to be deregistered, as uint64_t */
    uint64_t last_id, round;

    /* The stream */
    char client[HUB_TOKEN_SIZE], run[HUB_TOKEN_SIZE], last_event[HUB_TOKEN_SIZE];
    bool live;
    int64_t patience, heard_steady, heard_wall;
};

struct watchlist *watchlist_new(const struct request *events, bool remote);
void watchlist_free(struct watchlist *list);

/* For requests */

bool watchlist_has(const struct watchlist *list, const struct digest *key);
/* Does nothing if the query is there already, or the list is full. */
void watchlist_add(struct watchlist *list, const struct wish *wish);
/* For how many more ms a stored result counts as current if nothing is heard; 0 if it does not. */
int64_t watchlist_vouch(struct watchlist *list, const struct digest *key, struct stamp stamp);
/* Notes that a client wants the query still. */
void watchlist_note_read(struct watchlist *list, const struct digest *key);
struct enrolment watchlist_enrol(const struct watchlist *list, const struct digest *key);
/* A result has been stored. `granted` is the enrolment that its response repeated, or NULL. */
void watchlist_settle(struct watchlist *list, const struct digest *key, struct stamp stamp,
                      const struct enrolment *granted);

/* For the stream */

/* False if the event cannot be understood: the stream must then be ended, and is not resumed. */
bool watchlist_hear(struct watchlist *list, const struct sse *event);
void watchlist_lose_stream(struct watchlist *list);
/* How long the stream may yet stay silent; 0 if it is not live. */
int64_t watchlist_time_left(const struct watchlist *list);

/* For upkeep */

/* Takes a query that should be fetched again. None is given twice in a round. */
bool watchlist_take_due(struct watchlist *list, struct arena *arena, struct wish *wish);
/* Its fetch has ended, however well. */
void watchlist_release(struct watchlist *list, const struct digest *key);
void watchlist_next_round(struct watchlist *list);
/* Drops the queries that nobody reads, and those whose keys `cached` lacks. */
void watchlist_sweep(struct watchlist *list, const struct map *cached);
/* Some of the IDs to be deregistered, with commas between them; NULL if there are none. */
const char *watchlist_take_dropped(struct watchlist *list, struct arena *arena);

#endif
