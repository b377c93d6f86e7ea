/* A redacted request as what matching sees of it: a key, and a list of paths and values by which
 * two requests can be compared. Results live in the arena passed in. No shared state. */
#ifndef REPLAY_FACTS_H
#define REPLAY_FACTS_H

#include "base/hash.h"
#include "http/message.h"
#include "http/rules.h"

struct library;

enum fact_kind {
    FACT_TARGET, /* the method, URL, operation or action */
    FACT_QUERY,
    FACT_HEADER,
    FACT_XML,
    FACT_FIELD, /* of JSON or a form */
    FACT_BYTES,
};

struct fact {
    enum fact_kind kind;
    const char *path;  /* for people; unique in its request */
    const char *name;  /* what a rule would have to name, to ignore it */
    const char *space; /* an XML node's namespace, else "" */
    const char *value;
};

struct facts {
    struct fact *items;
    size_t count;
};

struct matching {
    const struct rules *rules; /* all of them */
    const struct library *library;
};

struct likeness {
    struct digest key;
    struct digest variant; /* the key with the forms of reply that the request prefers */
    struct facts facts;    /* only if they were asked for */
};

struct likeness likeness_of(struct arena *arena, const struct matching *matching,
                            const struct request *request, bool with_facts);

/* REDACTED in the recorded value stands for any text, as does a value that is NUMBER_STAND_IN. */
bool fact_fits(const struct fact *recorded, const struct fact *asked);
bool facts_fit(struct facts recorded, struct facts asked);

#endif
