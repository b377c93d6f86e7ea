/* A stored record that says what it is and shows damage: a magic text, a format version, packed
 * fields, and a checksum of all that. No shared state. */
#ifndef BASE_SEAL_H
#define BASE_SEAL_H

#include "base/pack.h"

enum seal_status {
    SEAL_OK,
    SEAL_DAMAGED,
    SEAL_NEWER, /* written in a later format: do not overwrite it */
};

void seal_begin(struct buf *out, const char *magic, uint64_t version);
/* Takes over the buffer. */
struct str seal_end(struct arena *arena, struct buf *out);

/* Points `in` at the fields. */
enum seal_status seal_open(struct str bytes, const char *magic, uint64_t version,
                           struct unpacker *in);

#endif
