/* What HTTP contributes to a cache key: the resource asked for, and who is asking.
 * No shared state. */
#ifndef HTTP_IDENTITY_H
#define HTTP_IDENTITY_H

#include "http/message.h"
#include "http/rules.h"

/* Adds the URL, less ignored parameters, and a Host header that disagrees with it. */
void hash_resource(struct hasher *hasher, const struct request *request, const struct rules *rules);

/* Gathers credentials. Start with identity_begin(); identity_finish() releases it. */
struct identity {
    struct arena *arena;
    struct hasher hasher;
    const char *sources; /* what went in, by name and never by value; "" for nobody */
    /* Some credential proves nothing to us, as a digest does not: anyone could claim its user. */
    bool unproven;
};

void identity_begin(struct identity *identity, struct arena *arena, const struct headers *headers,
                    const struct rules *rules);
void identity_name_source(struct identity *identity, const char *source);
/* `client` names who sent the request, and counts only if the identity is unproven. */
struct digest identity_finish(struct identity *identity, const char *client);

/* Whether a header says who is asking, by its name or by the rules for the request's URL. */
bool header_is_credential(const struct header *field, const struct rules *rules);
/* Whether it is a credential that the rules do not leave out of keys. */
bool header_is_identity(const struct header *field, const struct rules *rules);

#endif
