/* Content-Encoding. Results live in the arena passed in, or are the input. No shared state. */
#ifndef HTTP_CODING_H
#define HTTP_CODING_H

#include "http/message.h"

enum coding {
    CODING_IDENTITY,
    CODING_GZIP,
    CODING_DEFLATE,
    CODING_OTHER,
};

enum coding coding_of(const struct headers *headers);

/* Fails if the body is damaged, incomplete, in another coding, or grows past BODY_LIMIT. */
bool coding_decode(struct arena *arena, enum coding coding, struct str body, struct str *plain,
                   struct error *err);
/* Decodes a body and drops its Content-Encoding. One that cannot be decoded is left as it is. */
void coding_strip(struct arena *arena, struct headers *headers, struct str *body);
/* As many as `limit` bytes from the start of a body that may be incomplete. */
struct str coding_peek(struct arena *arena, enum coding coding, struct str start, size_t limit);
struct str coding_encode(struct arena *arena, enum coding coding, struct str plain);

/* Whether a request's Accept-Encoding allows the named coding, which may be "identity". */
bool coding_accepted(const struct headers *request, const char *name);

/* Narrows an Accept-Encoding that offers more than can be decoded here. */
void coding_offer_known(struct arena *arena, struct headers *request);

#endif
