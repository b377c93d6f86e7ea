/* Where a link that a server has sent may lead the proxy: to any public address, and to the one
 * that the server is on. A fence owns nothing, and may be copied. Pure. */
#ifndef HTTP_FENCE_H
#define HTTP_FENCE_H

#include "http/address.h"

#define FENCE_BARRED "it leads to a private address that the feed is not on"
#define FENCE_BLIND "behind a parent proxy, only links to the feed's own host are followed"

struct fence {
    char host[256];
    struct address address; /* zeroed if a parent proxy has hidden it */
};

struct fence fence_around(const char *host, const struct address *address);
bool fence_bars(const struct fence *fence, const struct address *address);

#endif
