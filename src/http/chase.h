/* Finds out where a redirect leads, with GETs that carry no credentials.
 *
 * A chase belongs to the thread of its client's loop. */
#ifndef HTTP_CHASE_H
#define HTTP_CHASE_H

#include "http/client.h"

enum chase_result {
    CHASE_RUNNING,
    CHASE_PORTAL, /* the redirect leads to a web page */
    CHASE_MOVED,  /* it leads to something else, or names the same resource at a new address */
    CHASE_LOST,   /* it leads nowhere */
};

/* What it points to must outlive the chase. */
struct chase_plan {
    struct client *client;
    struct loop *loop;
    struct task *owner; /* deferred at the end */
    const struct request *request;
    const struct response *redirect;
    bool to_the_end; /* even if it names the same resource */
    /* As for a transfer: */
    bool for_remote;
    const struct fence *fence;
};

struct chase;

struct chase *chase_start(const struct chase_plan *plan);
enum chase_result chase_result(const struct chase *chase);
/* The start of the last response, which lives as long as the chase. Its status is 0 if there was
 * none. */
const struct response *chase_end(const struct chase *chase);
/* Takes NULL. */
void chase_free(struct chase *chase);

#endif
