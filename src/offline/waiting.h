/* Queued writes, read back and understood, for a call that they bear on.
 * Results live in that call's arena. Safe from any thread. */
#ifndef OFFLINE_WAITING_H
#define OFFLINE_WAITING_H

#include "offline/call.h"
#include "offline/services.h"

struct waiting_write {
    struct call call; /* with servers' IDs swapped in */
    /* Any but failed and dropped. One that has been delivered since it was looked up still counts,
     * because a stored reply may predate it. */
    enum queue_state state;
    struct field generated; /* its new record's ID, real if known; else its value is NULL */
    bool id_is_temporary;
};

struct waiting {
    struct waiting_write *items; /* in order; only those by the call's own author */
    size_t count;
    bool has_others;     /* there are more, perhaps by another user */
    const char *problem; /* why they cannot all be read, or NULL */
};

/* Blocks. `ids` are of writes in the queue, in order. `source` is the one that `call` was read
 * from. */
struct waiting waiting_load(const struct services *services, const struct call *call,
                            const struct call_source *source, struct hashes ids);

struct envelopes {
    struct envelope *items;
    size_t count;
};

/* Blocks. For a write with sd:response="related": those to its record since that was last deleted.
 */
struct envelopes waiting_related(const struct services *services, const struct call *call,
                                 const struct call_source *source);

#endif
