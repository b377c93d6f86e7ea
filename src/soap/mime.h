/* multipart/related bodies, as MTOM and SOAP with Attachments use.
 * Parts live in the arena passed in, and borrow the body. No shared state. */
#ifndef SOAP_MIME_H
#define SOAP_MIME_H

#include "http/message.h"

struct mime_part {
    struct headers headers;
    const char *id;   /* Content-ID without its angle brackets; may be empty */
    struct str bytes; /* points into the body */
};

struct mime {
    struct mime_part *parts;
    size_t count;
    const struct mime_part *root;
};

bool mime_split(struct arena *arena, const char *content_type, struct str body, struct mime *mime,
                struct error *err);

#endif
