/* Builds the smallest XML that a schema allows, around the values that are supplied. The same input
 * always gives the same output, which belongs to the document that it is added to. One thread at a
 * time for each builder. */
#ifndef WSDL_INSTANCE_H
#define WSDL_INSTANCE_H

#include "soap/envelope.h"
#include "wsdl/distinct.h"
#include "wsdl/supply.h"
#include "wsdl/wsdl.h"

enum purpose {
    PURPOSE_ACKNOWLEDGE, /* a write went well: its result is there, and reads as success */
    PURPOSE_STAND_IN,    /* a read of which nothing is known: its result is there, and is blank */
    PURPOSE_DERIVE,      /* a read of supplied data: what is optional is there only if supplied */
};

struct builder {
    struct schema schema;
    enum purpose purpose;
    enum soap_version version;
    bool encoded;                           /* state each element's xsi:type */
    const struct wsdl_operation *operation; /* whose name guides choices */
    struct words wanted; /* the names on a path from the top element to a node that must exist */
    struct distinct *distinct; /* in force in the element that is being built */

    /* Counts, which start as zero. */
    size_t taken;         /* supplied values that were used */
    size_t invented;      /* required values that were made up, and elements that are incomplete */
    size_t steps, copies; /* made-up elements and copied list items, which have limits */
    size_t ids;           /* values of xs:ID that were made up */
};

/* One that adds to a reply of the operation. */
struct builder builder_for(const struct envelope *reply, const struct wsdl_operation *operation,
                           enum purpose purpose);

/* Adds a message's top element, or a header block, to `parent`, and returns it. */
xmlNode *instance_add_message(struct builder *builder, xmlNode *parent,
                              const struct declaration *declaration, struct supply supply);
/* The same for an element further down, whose own value the supply may hold. */
xmlNode *instance_add_field(struct builder *builder, xmlNode *parent,
                            const struct declaration *declaration, struct supply supply);

/* Brings the size that an encoded array states up to date. Other elements are left alone. */
void instance_count_items(struct arena *arena, xmlNode *array);

#endif
