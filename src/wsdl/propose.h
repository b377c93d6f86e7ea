/* The annotations that an operation's name and schemas suggest. Results live in the arena passed
 * in. No shared state. */
#ifndef WSDL_PROPOSE_H
#define WSDL_PROPOSE_H

#include "wsdl/wsdl.h"

struct proposal {
    enum operation_type type;
    const char *entity; /* or NULL */
    const char *field;  /* the one of the entity's that the operation is named for, or NULL */
    /* Places in outlines of the request and the reply, or NULL. */
    const xmlNode *record, *generated;
    bool generated_is_sure; /* enough to act on without a person's review */
    struct words invalidates;
    struct words reasons; /* each starts with the name of its annotation */
};

/* One for each of the WSDL's operations, in order. */
struct proposal *propose(struct arena *arena, const struct wsdl *wsdl);

#endif
