/* One exchange, and its file in a tape; docs/tape-format.md describes the format.
 * A recording owns nothing: it points into an arena. No shared state. */
#ifndef REPLAY_RECORDING_H
#define REPLAY_RECORDING_H

#include "http/message.h"

#define TAPE_VERSION 1

struct recording {
    const char *name; /* of its file */
    struct request request;
    struct response response;
};

struct str recording_encode(struct arena *arena, const struct recording *recording);
/* An error starts with "path:line". */
bool recording_decode(struct arena *arena, struct str file, const char *path,
                      struct recording *recording, struct error *err);
/* Whether the file is meant to be a recording, however damaged. An empty one has version 0. */
bool recording_version(struct arena *arena, struct str file, uint64_t *version);

#endif
