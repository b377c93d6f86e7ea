/* Telling a captive portal from the service that should have answered.
 *
 * A chase belongs to the thread of its client's loop. The other functions are pure. */
#ifndef HTTP_PORTAL_H
#define HTTP_PORTAL_H

#include "http/client.h"

#define PORTAL_TROUBLE "a captive portal answers in its place"

/* Whether the response cannot have come from a service at `url`, so that the request did not reach
 * it: a 511, or a web page on a connection that anyone could have answered. */
bool portal_answered(struct arena *arena, const struct url *url, const struct response *response);

/* Whether it is a redirect that leaves the request undone. A 303 to the same origin is instead how
 * a server points to the result of a POST that it has carried out. */
bool redirect_leaves_undone(struct arena *arena, const struct url *url,
                            const struct response *response);

enum chase_result {
    CHASE_RUNNING,
    CHASE_PORTAL, /* the redirect leads to a web page */
    CHASE_MOVED,  /* it leads to something else, or names the same resource at a new address */
    CHASE_LOST,   /* it leads nowhere */
};

/* Follows a redirect with bare GETs, which carry nothing of the client's. */
struct chase;

/* `for_remote` is as for a transfer. `owner` is deferred at the end. */
struct chase *chase_start(struct client *client, struct loop *loop, const struct url *from,
                          const struct response *redirect, bool for_remote, struct task *owner);
enum chase_result chase_result(const struct chase *chase);
/* Takes NULL. */
void chase_free(struct chase *chase);

#endif
