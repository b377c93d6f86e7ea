/* The reply that stands in for the server's; docs/fabrication.md gives the rules. The same input
 * always gives the same reply, which lives in the request's arena. No shared state.
 *
 * Envelopes are only read. Normalise them first, or multi-ref values will not be found. */
#ifndef WSDL_FABRICATE_H
#define WSDL_FABRICATE_H

#include "wsdl/wsdl.h"

struct fabrication_input {
    const struct wsdl_operation *operation; /* NULL if there is no WSDL */
    const struct envelope *request;
    const char *action;
    /* The waiting writes to the same record, oldest first. Only RESPONSE_RELATED uses them. */
    const struct envelope *related;
    size_t related_count;
    /* What an sd:generated ID is made from. Use a counter: near numbers never give the same ID. */
    uint64_t unique;
    /* Without a WSDL: a reply to the same operation, whose shape is used; or NULL. */
    const struct envelope *earlier;
};

struct fabrication {
    struct response response; /* an empty 202 for a one-way operation */
    struct envelope reply;    /* the tree of that; it has no root if there is no body */
    const char *id;           /* the sd:generated ID, or NULL */
    const xmlNode *id_node;   /* the element or attribute of `reply` that holds it */
    /* The Body has a value that came from no request, schema default or template; or it was to be
     * derived from related writes, and took nothing from them. */
    bool invented;
    bool derived; /* it took something from related writes */
};

struct fabrication fabricate(const struct fabrication_input *input);

/* A Fault that blames the sender. Unless `fault` is NULL it has the detail of that one of the
 * operation's faults, so that a client raises the exception that it generated for it. */
struct response fabricate_fault(const struct fabrication_input *input,
                                const struct wsdl_fault *fault, const char *message);
/* The fault whose name says that a record does not exist, or NULL. Takes NULL. */
const struct wsdl_fault *fault_for_missing_record(const struct wsdl_operation *operation);

#endif
