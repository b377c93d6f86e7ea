/* What may be done with an operation: its annotations, with defaults for those not given.
 * docs/annotations.md defines each. A policy borrows from the WSDL that it came from, and any
 * thread may read it. Only the loading thread may use a policy_context. */
#ifndef WSDL_POLICY_H
#define WSDL_POLICY_H

#include "base/xpath.h"
#include "wsdl/documents.h"
#include "wsdl/names.h"

/* Where a fabricated reply's values come from. */
enum response_kind {
    RESPONSE_DEFAULT,
    RESPONSE_REQUEST,
    RESPONSE_RELATED,
    RESPONSE_TEMPLATE,
};

struct policy {
    enum operation_type type;
    bool cacheable, playback, generate_response, idempotent;
    enum response_kind response;
    int64_t lifetime; /* negative if not given */
    /* NULL if not given: */
    const struct xpath *identifier, *record, *ignore, *generated;
    const struct reply_template *reply_template;
    const char *entity;
    struct words invalidates;
};

/* For services that have no annotated WSDL. */
enum unannotated {
    UNANNOTATED_READS,
    UNANNOTATED_ALL,
    UNANNOTATED_TUNNEL,
    UNANNOTATED_INFER,
};

struct policy policy_unannotated(enum unannotated mode, enum operation_type type);

/* Results live in the documents' arena. */
struct policy_context {
    const struct documents *documents;
    const struct document_source *source; /* of templates */
    struct problems *problems;
};

/* Reads the annotations on an operation's two elements, either of which may be NULL; the
 * binding's prevail. A faulty one is recorded as a problem, and counts as not given. */
struct policy policy_read(const struct policy_context *context, const xmlNode *abstract,
                          const xmlNode *concrete);

/* Checks that every annotation, used or not, is known, valid and in its place. */
void policy_check_documents(const struct policy_context *context);

/* The attribute that policy_read() would take for an annotation, or NULL. */
const xmlNode *policy_attribute(const xmlNode *abstract, const xmlNode *concrete, const char *name);
/* NULL if `element` has none, or is NULL. */
const xmlNode *first_annotation(const xmlNode *element);

#endif
