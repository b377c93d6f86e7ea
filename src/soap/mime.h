/* multipart/related bodies, as MTOM and SOAP with Attachments use.
 * Parts live in the arena passed in, and borrow the body. No shared state. */
#ifndef SOAP_MIME_H
#define SOAP_MIME_H

#include "http/message.h"

struct mime_part {
    struct headers headers;
    const char *id; /* Content-ID without its angle brackets; may be empty */
    /* These point into the body. */
    struct str bytes;
    struct str stated_length; /* the value of its Content-Length; empty if it has none */
};

struct mime {
    const char *content_type; /* as it was given */
    struct mime_part *parts;
    size_t count;
    const struct mime_part *root;
};

bool mime_split(struct arena *arena, const char *content_type, struct str body, struct mime *mime,
                struct error *err);
/* For a body that has been changed: corrects the Content-Length of each part that has one. A body
 * that is not multipart is returned as it is. */
struct str mime_restate_lengths(struct arena *arena, const char *content_type, struct str body);

#endif
