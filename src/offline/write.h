/* A write as it waits in the queue: the payload of a queue item, and the reply that is its result.
 *
 * A write owns nothing: it points into an arena and into the payload. No shared state. */
#ifndef OFFLINE_WRITE_H
#define OFFLINE_WRITE_H

#include "base/xpath.h"
#include "http/message.h"
#include "queue/queue.h"

struct write {
    struct request request;
    bool for_remote;        /* its client was on another machine */
    bool plain;             /* it is not SOAP, and expects no envelope back */
    struct hashes outdates; /* tags */
    /* If the server's reply is to be cached: */
    bool cacheable;
    struct digest key;
    struct hashes tags;
    /* If the client was given a temporary ID: */
    const char *temporary_id;
    const struct xpath *generated; /* where the server's is in its reply */
};

/* docs/queue.md has the format. */
struct str write_encode(struct arena *arena, const struct write *write);
bool write_decode(struct arena *arena, struct str payload, struct write *write, struct error *err);
/* Blocks, as queue_load() does. */
bool write_load(struct queue *queue, struct arena *arena, uint64_t id, struct queue_item *item,
                struct write *write, struct error *err);

struct str write_encode_reply(struct arena *arena, const struct response *reply);
/* False if the item has no reply. */
bool write_decode_reply(struct arena *arena, struct str result, struct response *reply);

#endif
