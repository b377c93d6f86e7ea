/* The cache key of a SOAP request; docs/cache.md lists what is in it.
 *
 * Keys are stored. A change that gives some request another key orphans its entry, so it needs a
 * new cache format. No shared state. */
#ifndef SOAP_KEY_H
#define SOAP_KEY_H

#include "base/xpath.h"
#include "http/identity.h"
#include "soap/normalise.h"

struct key_input {
    const struct request *request;
    const struct rules *rules;
    const char *client; /* who sent it */
    const char *action;
    const struct xpath *identifier, *ignore; /* may be NULL */
};

/* Its texts and nodes live in the envelope's arena. */
struct soap_key {
    struct digest key;
    struct digest identity;
    const char *identity_sources;
    struct selection identifiers; /* empty if the whole Body is keyed */
    bool tangled;                 /* see struct normalised */
};

/* Normalises the envelope, which can no longer be sent afterwards. */
struct soap_key soap_key_make(struct envelope *envelope, const struct key_input *input);

/* Only the identity and its sources. An envelope that has no Header adds nothing to HTTP's. */
struct digest soap_identity(const struct envelope *envelope, const struct key_input *input,
                            const char **sources);

/* Whether a header block goes into the key as it stands. */
bool soap_key_has_header(const xmlNode *block);

#endif
