/* A reply that someone wrote out, with places to fill from the request.
 * A template lives in its arena and does not change, so any thread may use it. */
#ifndef WSDL_REPLY_TEMPLATE_H
#define WSDL_REPLY_TEMPLATE_H

#include "base/xpath.h"
#include "soap/envelope.h"
#include "wsdl/source.h"

/* An element with sd:select. */
struct slot {
    const xmlNode *attribute;
    const struct xpath *select;
};

struct reply_template {
    const xmlNode *root;    /* an Envelope, or what goes in the Body */
    const xmlNode *payload; /* the Body's first child, or NULL */
    struct slot *slots;
    size_t slot_count;
};

/* Reads the file that the WSDL's element `operation` names. NULL if it is missing or faulty. */
const struct reply_template *reply_template_load(struct arena *arena,
                                                 const struct document_source *source,
                                                 const char *file, const xmlNode *operation,
                                                 struct error *err);

/* Fills a new envelope. `request` is where the XPaths start, and may be NULL. */
void reply_template_apply(const struct reply_template *form, xmlNode *request,
                          struct envelope *reply);

#endif
