/* The fields by which a call names its record, and whether two calls name the same one.
 * Results live in the arena passed in. No shared state. */
#ifndef OFFLINE_RECORD_KEYS_H
#define OFFLINE_RECORD_KEYS_H

#include "offline/call.h"

/* The fields that are named like the key of the call's entity. */
struct fields keys_by_name(struct arena *arena, const struct call *call);
/* A call's sd:record, or else those. */
struct fields keys_of_call(struct arena *arena, const struct call *call);

/* Whether they are the keys of several records, and not the parts of one key. */
bool keys_are_many(struct fields keys);
/* Whether they name a record in common; for several on each side, whether they may.
 * False if either is empty. */
bool keys_agree(struct arena *arena, struct fields a, struct fields b);

#endif
