/* The connection to one hub: it keeps the stream of events open, tells a watchlist what that says,
 * and deregisters what the list has dropped.
 *
 * It belongs to its loop's thread. Call its functions with the hubs' lock held. */
#ifndef CATALOG_LINK_H
#define CATALOG_LINK_H

#include "catalog/watchlist.h"
#include "http/reach.h"

/* The owner sets the first four, and leaves the rest zero. */
struct hub_link {
    struct watchlist *list;
    struct client *client;
    struct reach *reach;
    struct task *owner; /* deferred when it is time for hub_link_tend() */

    struct call_to_hub {
        struct arena arena;
        struct request request;
        struct transfer *transfer;
    } stream, deletion;
    struct buf unread;
    int64_t next_try, pause;
};

/* Does what can be done now. Call it at least once a second. */
void hub_link_tend(struct hub_link *link);
/* Whether it has yet to deregister something that it could. */
bool hub_link_is_busy(const struct hub_link *link);
void hub_link_close(struct hub_link *link);

#endif
