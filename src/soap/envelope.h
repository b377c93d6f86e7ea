/* SOAP 1.1 and 1.2 messages, inside whatever compression and MIME they travel in.
 *
 * An envelope lives in its arena and borrows the body that it was opened from. One thread at a
 * time. */
#ifndef SOAP_ENVELOPE_H
#define SOAP_ENVELOPE_H

#include "base/xml.h"
#include "http/coding.h"
#include "soap/mime.h"

#define NS_SOAP11 "http://schemas.xmlsoap.org/soap/envelope/"
#define NS_SOAP12 "http://www.w3.org/2003/05/soap-envelope"
#define NS_ENCODING11 "http://schemas.xmlsoap.org/soap/encoding/"
#define NS_ENCODING12 "http://www.w3.org/2003/05/soap-encoding"

enum soap_version {
    SOAP_11,
    SOAP_12,
};

struct envelope {
    struct arena *arena;
    enum soap_version version;
    xmlNode *root, *header, *body; /* the header may be NULL */
    xmlNode *payload;              /* the Body's first child, or NULL */

    /* How it travelled */
    enum coding coding;
    struct str plain; /* the whole body, decompressed */
    struct str xml;   /* the part of that which is the envelope */
    struct mime mime; /* no parts unless it is multipart */
};

const char *soap_namespace(enum soap_version version);

/* Whether a request with these headers might be SOAP, and so is worth reading whole. */
bool soap_possible(const struct headers *headers);
/* Whether the headers, or the first bytes of the body, say that it is, even if it cannot be
 * opened. If so, `version` is the best guess. */
bool soap_claimed(struct arena *arena, const struct headers *headers, struct str start,
                  enum soap_version *version);

bool envelope_open(struct arena *arena, const struct headers *headers, struct str body,
                   struct envelope *envelope, struct error *err);
/* The same, but the children of Header and Body are left empty, which saves most of the cost. */
bool envelope_outline(struct arena *arena, const struct headers *headers, struct str body,
                      struct envelope *envelope);
/* The body again, after changes to the tree, with its charset, attachments and compression. */
struct str envelope_rewrite(const struct envelope *envelope);

/* False if a body that is not compressed surely has no Header. Much quicker than opening it. */
bool envelope_may_have_header(struct str body);

/* A new envelope with an empty Body. */
void envelope_create(struct arena *arena, enum soap_version version, struct envelope *envelope);
/* Adds the Header if there is none. */
xmlNode *envelope_ensure_header(struct envelope *envelope);
struct response envelope_response(const struct envelope *envelope, unsigned status);

#endif
