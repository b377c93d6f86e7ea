/* The encoding of stored records: integers as 8 bytes, least significant first; strings and lists
 * as a length followed by their content. No shared state. */
#ifndef BASE_PACK_H
#define BASE_PACK_H

#include "base/hash.h"

void pack_u64(struct buf *out, uint64_t value);
void pack_str(struct buf *out, struct str value);
void pack_text(struct buf *out, const char *value);
void pack_hashes(struct buf *out, struct hashes values);
void pack_digest(struct buf *out, const struct digest *value);

/* Reads fields in turn. Past the end it sets `failed` and yields zeros, so one check suffices. */
struct unpacker {
    struct str rest;
    struct arena *arena; /* for texts and lists */
    bool failed;
};

uint64_t unpack_u64(struct unpacker *in);
/* Points into the input. */
struct str unpack_str(struct unpacker *in);
const char *unpack_text(struct unpacker *in);
struct hashes unpack_hashes(struct unpacker *in);
struct digest unpack_digest(struct unpacker *in);

#endif
