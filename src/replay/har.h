/* HTTP Archive 1.2, to and from recordings. Results live in the arena passed in. No shared state.
 */
#ifndef REPLAY_HAR_H
#define REPLAY_HAR_H

#include "replay/recording.h"

/* A custom field, for a body that we could not decompress as the format asks. */
#define HAR_STILL_CODED "_compressed"

struct recordings {
    struct recording *items;
    size_t count;
};

/* Entries that hold no HTTP exchange, such as blocked requests, are left out, each with a warning.
 * An error names the entry. */
bool har_read(struct arena *arena, struct str file, struct recordings *recordings,
              struct error *err);
struct str har_write(struct arena *arena, struct recordings recordings);

#endif
