/* The SOAP operations of a WSDL 1.1 file.
 *
 * They live in the arena given to wsdl_load(), and do not change afterwards, so any thread may
 * read them. */
#ifndef WSDL_WSDL_H
#define WSDL_WSDL_H

#include "soap/envelope.h"
#include "wsdl/documents.h"
#include "wsdl/policy.h"

/* One direction of an operation. */
struct wsdl_message {
    struct definition *parts; /* those that go in the Body */
    size_t part_count;
    struct qname element; /* the Body's first child; its name is empty if there is none */
    bool encoded;
    const char *action; /* for WS-Addressing; NULL if the WSDL gives none */
};

/* An operation in one binding. */
struct wsdl_operation {
    const struct documents *documents;
    const char *path; /* of the file that was loaded */
    const char *name;
    const char *action;
    enum soap_version version;
    bool rpc, one_way;
    struct wsdl_message input, output;
    struct words endpoints; /* as from url_endpoint() */
    struct policy policy;
};

struct wsdl {
    struct wsdl_operation *operations;
    size_t count;
};

/* An error names the file and line. */
bool wsdl_load(struct arena *arena, const char *path, struct wsdl *wsdl, struct error *err);

/* The name of the element that carries a message part. */
struct qname wsdl_part_name(const struct documents *documents, struct arena *arena,
                            struct definition part);

#endif
