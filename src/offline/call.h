/* A SOAP request, understood: which operation it is, what may be done with it, and its key.
 *
 * A call lives in its arena, and borrows from the request and the library. No shared state. */
#ifndef OFFLINE_CALL_H
#define OFFLINE_CALL_H

#include "offline/effect.h"
#include "offline/fields.h"
#include "offline/inference.h"
#include "offline/scope.h"
#include "soap/key.h"
#include "wsdl/fabricate.h"
#include "wsdl/library.h"

struct call_source {
    const struct request *request;
    bool oversized; /* the request's body is only the start of one that is over the limit */
    const struct rules *rules;
    const char *client;
    const struct library *library;
    struct inference *inference; /* for what the library lacks; or NULL */
    enum unannotated unannotated;
};

struct call {
    const struct request *request;
    /* Why the body cannot be read, or NULL. If set, there is no key, and of the envelope only its
     * arena and version. */
    const char *flaw;
    struct envelope envelope; /* normalised */
    struct soap_key key;

    const char *action;
    const struct wsdl_operation *operation; /* NULL if no WSDL has it */
    struct policy policy;
    enum effect effect;
    struct name_meaning meaning;
    struct fields record; /* what sd:record selects */
    struct subject subject;
};

/* False if the request is not SOAP at all. */
bool call_read(struct arena *arena, const struct call_source *source, struct call *call);

/* What fabricate() needs to know of it. */
struct fabrication_input call_fabrication(const struct call *call);

#endif
