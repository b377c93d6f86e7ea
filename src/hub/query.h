/* Conjunctive queries, from the parameters of a URL to a normal form. No shared state. */
#ifndef HUB_QUERY_H
#define HUB_QUERY_H

#include "base/arena.h"
#include "hub/predicate.h"

#define MOST_OUTPUTS ((size_t)MOST_SLOTS * MOST_COLUMNS)

struct output {
    const char *name; /* as the client spelled it */
    uint8_t attribute;
};

struct query {
    /* Sorted and without repeats, so that neither aliases nor the order of parameters show. The
     * relations come first, one for each slot. Without a projection, it shows every column. */
    struct predicate predicates[MOST_PREDICATES];
    size_t count;

    /* The rest shapes a result, but cannot make one change, so the index ignores it. */
    struct output outputs[MOST_OUTPUTS];
    size_t output_count;
    bool distinct;
    uint64_t limit; /* UINT64_MAX for none */
};

/* `parameters` is what follows the '?'. The query's texts live in `arena`. */
bool query_parse(struct arena *arena, struct str parameters, struct query *query,
                 struct error *err);

#endif
