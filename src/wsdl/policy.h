/* What may be done with an operation: its annotations, with defaults for those not given.
 * docs/annotations.md defines each. A policy borrows from the WSDL that it came from. */
#ifndef WSDL_POLICY_H
#define WSDL_POLICY_H

#include "base/xpath.h"
#include "wsdl/names.h"

#define NS_ANNOTATIONS "urn:soapdish:annotations:1"

struct policy {
    enum operation_type type;
    bool cacheable, playback, generate_response, idempotent;
    bool echoes_request; /* a fabricated reply takes same-named values from the request */
    int64_t lifetime;    /* negative if not given */
    /* NULL if not given: */
    const struct xpath *identifier, *record, *ignore;
    const char *entity;
    struct words invalidates;
};

/* For services that have no annotated WSDL. */
enum unannotated {
    UNANNOTATED_READS,
    UNANNOTATED_ALL,
    UNANNOTATED_TUNNEL,
};

struct policy policy_unannotated(enum unannotated mode, enum operation_type type);

/* Reads the annotations on an operation's two elements, either of which may be NULL; the
 * binding's prevail. An error names the file and line. */
bool policy_read(struct arena *arena, const xmlNode *in_port_type, const xmlNode *in_binding,
                 struct policy *policy, struct error *err);

/* Checks every annotation in a document: that it is known, valid and in its place. */
bool policy_check_document(struct arena *arena, xmlDoc *doc, struct error *err);

/* "file:line" of an annotation on `element`. */
const char *policy_locate(struct arena *arena, const xmlNode *element, const char *name);

#endif
