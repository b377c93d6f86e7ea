/* How a request differs from a recorded one. Results live in the arena passed in. No shared state.
 */
#ifndef REPLAY_DIFFERENCE_H
#define REPLAY_DIFFERENCE_H

#include "base/map.h"
#include "replay/facts.h"

/* A request's facts, ready to be compared with many. Release `by_path` with map_clear(). */
struct inquiry {
    struct facts facts;
    struct map by_path;
};

struct inquiry inquiry_of(struct facts facts);

/* Lower is nearer. Any recording of the same operation is nearer than all the others. */
uint64_t inquiry_distance(const struct inquiry *inquiry, struct facts recorded);
/* The paths that differ, each with both values and the option that would ignore it. */
const char *inquiry_explain(struct arena *arena, const struct inquiry *inquiry,
                            struct facts recorded);

#endif
