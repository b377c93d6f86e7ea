/* Lays waiting writes over the reply to a read; docs/overlay.md gives the rules.
 *
 * Nothing is stored, so dropping a write undoes it. Results live in the read's arena. Safe from any
 * thread. */
#ifndef OFFLINE_OVERLAY_H
#define OFFLINE_OVERLAY_H

#include "offline/call.h"
#include "offline/services.h"

struct overlay_input {
    const struct call *read;
    const struct call_source *source; /* the read's, by which the writes are understood too */
    const struct response *reply;     /* what the server said; or NULL, unless live */
    bool live;                        /* it said so just now, and knows of writes in doubt */
    struct hashes writes;             /* their ids, in order */
};

/* From least to most: a draft keeps the highest that any write has called for. */
enum overlay_kind {
    OVERLAY_UNTOUCHED, /* the writes make no difference to the reply */
    OVERLAY_UNSURE,    /* they are not known to */
    OVERLAY_PATCHED,
    OVERLAY_DERIVED,    /* also the Fault for a record that has been deleted */
    OVERLAY_IMPOSSIBLE, /* they change it, in a way that cannot be worked out */
};

struct overlay {
    enum overlay_kind kind;
    struct response response; /* if patched or derived */
    const char *obstacle;     /* if impossible */
};

/* Blocks. */
struct overlay overlay_apply(const struct services *services, const struct overlay_input *input);

#endif
