/* Telling a captive portal from the service that should have answered. Pure. */
#ifndef HTTP_PORTAL_H
#define HTTP_PORTAL_H

#include "http/message.h"

#define PORTAL_TROUBLE "a captive portal answers in its place"

/* Whether it is a 200 with a web page. */
bool portal_is_page(struct arena *arena, const struct response *response);

/* Whether the response cannot have come from a service at `url`, so that the request did not reach
 * it: a 511, or a web page on a connection that anyone could have answered. */
bool portal_answered(struct arena *arena, const struct url *url, const struct response *response);

/* Whether it is a redirect that leaves the request undone. A 303 to the same origin is instead how
 * a server points to the result of a POST that it has carried out. */
bool redirect_leaves_undone(struct arena *arena, const struct url *url,
                            const struct response *response);

#endif
