/* Brings the reads that clients make to the miner, off their path, and acts on what it foresees.
 *
 * lookout_note() is safe from any thread. The rest are for the thread of the worker that has the
 * lookout, or for a time when that is not running. All but the first take NULL. */
#ifndef PROXY_LOOKOUT_H
#define PROXY_LOOKOUT_H

struct flow;
struct lookout;
struct worker;

/* NULL if the cache heeds no rules. */
struct lookout *lookout_new(struct worker *worker);
/* For a read that has been answered, and whose reply the cache has. */
void lookout_note(struct lookout *lookout, const struct flow *flow);
void lookout_stop(struct lookout *lookout);
/* Blocks. Once the pools have been freed. */
void lookout_free(struct lookout *lookout);

#endif
