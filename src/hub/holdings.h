/* Which client holds which query, and what each has yet to be told. For the hub's thread. */
#ifndef HUB_HOLDINGS_H
#define HUB_HOLDINGS_H

#include "hub/hub.h"
#include "hub/query.h"

#define CLIENT_ID_LENGTH 32

/* A client. The holdings own it, and its fields are for reading. */
struct subscriber {
    char id[CLIENT_ID_LENGTH + 1];
    struct task *stream; /* its stream's, deferred when there is news; NULL while it has none */

    struct holdings *holdings;
    struct map registrations; /* by ID: the paper's leaf index */
    struct list news;         /* of those that it has yet to be told of */
    uint64_t last_expiry;     /* the version at which it was last told of one */
    struct list absence;      /* these two are in use while it has no stream */
    struct timer patience;
};

/* The hub's catalog must have been opened with holdings_tell(). */
struct holdings *holdings_open(struct hub *hub);
/* Takes NULL. No subscriber may still have a stream. */
void holdings_close(struct holdings *holdings);
/* For catalog_open(), with the hub as its argument. */
void holdings_tell(void *hub, struct holder *holder);

/* NULL if there are too many that have a stream. */
struct subscriber *subscriber_new(struct holdings *holdings);
/* NULL if there is none. */
struct subscriber *subscriber_find(const struct holdings *holdings, struct str id);
void subscriber_free(struct subscriber *subscriber);
/* One that is without a stream for `client-timeout` is freed. */
void subscriber_set_stream(struct subscriber *subscriber, struct task *stream);

/* False if there would be too many. */
bool subscriber_register(struct subscriber *subscriber, struct str id, const struct query *query);
void subscriber_deregister(struct subscriber *subscriber, struct str id);

/* Writes the JSON of a `change`. False if there is no news. */
bool subscriber_take_news(struct subscriber *subscriber, struct buf *data);
/* Makes news again of all that has changed since `version`. False if that is no longer known. */
bool subscriber_rewind(struct subscriber *subscriber, uint64_t version);

#endif
