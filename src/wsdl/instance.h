/* Builds the smallest XML that a schema allows and that reads as success. The same input always
 * gives the same output. One thread at a time for each builder; the documents are only read. */
#ifndef WSDL_INSTANCE_H
#define WSDL_INSTANCE_H

#include "soap/envelope.h"
#include "wsdl/documents.h"

#define INSTANCE_MAX_DEPTH 32

struct instance_builder {
    struct arena *arena;
    const struct documents *documents;
    enum soap_version version;
    bool encoded;           /* say each element's xsi:type */
    const xmlNode *request; /* same-named values are copied from below it; may be NULL */

    /* Start as zero. */
    const xmlNode *open_types[INSTANCE_MAX_DEPTH];
    int depth;
    size_t steps;
};

/* Fills `node` as the element declaration or message part `declaration` requires.
 * `is_result` says that the node is itself what the operation returns, and not a wrapper. */
void instance_fill(struct instance_builder *builder, xmlNode *node, struct definition declaration,
                   bool is_result);

#endif
