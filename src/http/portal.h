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

/* Whether it is taken to be the server's: a portal cannot answer over TLS, and seldom stays within
 * the origin. */
bool redirect_is_servers(struct arena *arena, const struct url *url,
                         const struct response *redirect);

/* What a redirect says of the write that it answers. */
enum redirect_meaning {
    REDIRECT_ELSEWHERE, /* not done: the service has moved, or a portal is in the way */
    REDIRECT_SIGN_IN,   /* not done: the server, or a portal in its name, wants a login */
    REDIRECT_OUTCOME,   /* perhaps done: the server points to its result, or to an error page */
};

enum redirect_meaning redirect_meaning(struct arena *arena, const struct url *url,
                                       const struct response *redirect);

#endif
