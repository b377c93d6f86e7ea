/* The SOAP operations of a WSDL 1.1 or 2.0.
 *
 * They live in the arena given to wsdl_load(), and do not change afterwards, so any thread may
 * read them. */
#ifndef WSDL_WSDL_H
#define WSDL_WSDL_H

#include "soap/envelope.h"
#include "wsdl/policy.h"
#include "wsdl/schema.h"

/* One direction of an operation. schema_declare() takes its parts and headers. */
struct wsdl_message {
    struct definitions parts; /* those that go in the Body */
    struct definitions headers;
    struct qname element; /* the Body's first child; its name is empty if there is none */
    bool wrapped;         /* that is an rpc wrapper, with the parts inside */
    bool encoded;
    const char *action; /* for WS-Addressing; NULL if the WSDL gives none */
    const char *flaw;   /* "file:line: why", if the WSDL fails to describe it */
};

struct wsdl_fault {
    const char *name;
    struct definition detail;
};

/* An operation in one binding. */
struct wsdl_operation {
    const struct documents *documents;
    const char *path; /* of the file that was loaded */
    const char *name;
    const char *binding; /* its name; NULL in a WSDL that binds nothing */
    /* Its elements in the portType or interface, and in the binding. The second may be NULL. */
    const xmlNode *abstract, *concrete;
    const char *action;
    enum soap_version version;
    bool one_way;
    struct wsdl_message input, output;
    struct wsdl_fault *faults;
    size_t fault_count;
    struct words endpoints; /* as from url_endpoint() */
    struct policy policy;
    bool inferred;        /* the policy is a guess, and came from no annotation */
    bool playback_denied; /* its annotations ask for that, but no reply could be fabricated */
};

struct wsdl {
    const xmlNode *root;
    const struct documents *documents;
    struct wsdl_operation *operations;
    size_t count;
    struct problems problems; /* each of which spoils only the operations that it touches */
};

/* Fails only if there is no WSDL at `location`. The error names the file and line. */
bool wsdl_load(struct arena *arena, const struct document_source *source, const char *location,
               struct wsdl *wsdl, struct error *err);
/* The same, except that annotations are not read, and every policy is left zeroed. */
bool wsdl_load_plain(struct arena *arena, const struct document_source *source,
                     const char *location, struct wsdl *wsdl, struct error *err);

/* The children of a message's Body. */
struct declarations wsdl_body(struct schema schema, const struct wsdl_message *message);

#endif
