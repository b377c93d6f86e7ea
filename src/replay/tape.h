/* A tape: a directory with a file for each exchange, in the order of their names.
 * These block. Results live in the arena passed in. No shared state. */
#ifndef REPLAY_TAPE_H
#define REPLAY_TAPE_H

#include "replay/recording.h"

#define TAPE_SUFFIX ".http"

/* In order. Numbers in names count by their value. */
bool tape_list(struct arena *arena, const char *dir, struct words *names, struct error *err);
/* An error starts with the file and line. */
bool tape_read(struct arena *arena, const char *dir, const char *name, struct recording *recording,
               struct error *err);

/* Such as 0007-GetBooking.http. It is valid on every common file system. */
const char *tape_name(struct arena *arena, uint64_t number, const struct request *request);

#endif
