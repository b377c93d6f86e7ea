/* The keys under which the answer to a GET may be stored. No shared state. */
#ifndef CACHE_GET_KEY_H
#define CACHE_GET_KEY_H

#include "http/message.h"
#include "http/rules.h"

enum audience {
    AUDIENCE_IDENTITY, /* whoever shows the same credentials */
    AUDIENCE_ANYONE,   /* which, for a request without any, is the same */
    AUDIENCE_CLIENT,   /* the user or address that asked: for what is private though anonymous */
};

/* What the keys are made of. It borrows what it was made from. */
struct get_keys {
    const struct request *request;
    const struct rules *rules;
    const char *client;
    struct digest identity;
    const char *sources; /* as for an identity */
    bool unproven;
};

struct get_keys get_keys_of(struct arena *arena, const struct request *request,
                            const struct rules *rules, const char *client);
struct digest get_key(const struct get_keys *keys, enum audience audience);
/* The tag of all that is stored for the request's URL, for anyone and in any variant. */
uint64_t get_tag(const struct request *request, const struct rules *rules);

#endif
