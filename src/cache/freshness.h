/* What RFC 9111 lets a shared cache store, and for how long. Times are in ms. Pure. */
#ifndef CACHE_FRESHNESS_H
#define CACHE_FRESHNESS_H

#include "http/directives.h"
#include "http/message.h"

/* What a response says of its own reuse. */
struct freshness {
    struct directives said;
    int64_t lifetime;
    bool is_explicit; /* else the lifetime is a guess from Last-Modified, or 0 */
};

/* `received` stands in for a Date that is missing or malformed. */
struct freshness freshness_of(const struct response *response, int64_t received);
/* How old a response already was when it arrived, `delay` after it was asked for. */
int64_t freshness_initial_age(const struct headers *response, int64_t received, int64_t delay);

/* Whether the response to this GET may be stored. */
bool freshness_allows_storing(const struct headers *request, const struct response *response,
                              const struct freshness *freshness);
/* Whether it says that it is for anyone, whoever asked for it. */
bool freshness_is_public(const struct freshness *freshness);

enum reuse {
    REUSE_NONE,       /* only once the origin has confirmed it */
    REUSE_IN_TROUBLE, /* also if the origin cannot be asked */
    REUSE_MEANWHILE,  /* at once, though it is stale and should be renewed */
    REUSE_FRESH,
};

enum reuse freshness_reuse(const struct freshness *freshness, int64_t age,
                           const struct directives *asked);
/* Whether the request wants the origin's word, or something younger than `age`. */
bool freshness_is_declined(const struct directives *asked, int64_t age);

#endif
