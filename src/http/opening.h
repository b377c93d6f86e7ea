/* What the first bytes of a connection say about it. Pure. */
#ifndef HTTP_OPENING_H
#define HTTP_OPENING_H

#include "base/str.h"

enum opening {
    OPENING_HTTP,  /* HTTP/1, that does not ask to become a WebSocket */
    OPENING_TLS,   /* which we can answer, and does not rule out HTTP/1 */
    OPENING_OTHER, /* which can only be tunnelled */
};

/* Where `start` is too short to tell, it counts for HTTP or TLS. */
enum opening opening_of(struct str start);

#endif
