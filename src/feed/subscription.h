/* What is known of a feed, as one identity reads it. A subscription owns nothing: it points into an
 * arena. No shared state. */
#ifndef FEED_SUBSCRIPTION_H
#define FEED_SUBSCRIPTION_H

#include "base/seal.h"
#include "cache/get_key.h"
#include "feed/schedule.h"
#include "feed/settings.h"

/* Texts are never NULL. */
struct subscription {
    struct digest key;

    /* How it is asked for */
    struct request request; /* with its reader's credentials */
    const char *client;
    bool remote;     /* its reader is on another machine */
    bool anonymous;  /* the request has no credentials */
    bool repeatable; /* they hold without the reader, as Digest and NTLM do not */

    /* Who wants it */
    bool pinned; /* a person added it */
    uint64_t reads;
    int64_t read; /* the last time; or when it was added */

    /* What its server has said */
    bool proven;     /* it has been a feed, or has led to one */
    bool disowned;   /* its last clear answer was something else */
    bool local;      /* it has come from a loopback or link-local address */
    bool is_private; /* though anonymous; so its history is for `client` alone */
    const char *title, *trouble, *moved_to;
    struct digest successor; /* the subscription to `moved_to` */
    int64_t ttl;
    uint64_t items; /* in its history */
    struct schedule schedule;
};

/* One that nobody has read yet. It borrows what the keys do. */
struct subscription subscription_for(struct arena *arena, const struct get_keys *keys, bool remote);
struct subscription subscription_copy(struct arena *arena, const struct subscription *original);

/* Whether it is there only because another has moved to it. */
bool subscription_is_derived(const struct subscription *subscription);
bool subscription_is_polled(const struct subscription *subscription,
                            const struct feed_settings *settings, int64_t now);

struct str subscription_encode(struct arena *arena, const struct subscription *subscription);
enum seal_status subscription_decode(struct arena *arena, struct str bytes,
                                     struct subscription *subscription);

#endif
