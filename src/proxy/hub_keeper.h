/* Keeps catalog results current: it has a link to each hub, fetches again what they say has
 * changed, and lets go of what has left the cache.
 *
 * It belongs to its worker's thread, but may be made before that runs. The last two take NULL. */
#ifndef PROXY_HUB_KEEPER_H
#define PROXY_HUB_KEEPER_H

struct hub_keeper;
struct worker;

struct hub_keeper *hub_keeper_new(struct worker *worker);
void hub_keeper_stop(struct hub_keeper *keeper);
/* Once the worker's loop has ended. */
void hub_keeper_free(struct hub_keeper *keeper);

#endif
