/* Writes exchanges to a tape, without their secrets. Every function is safe from any thread. */
#ifndef REPLAY_RECORDER_H
#define REPLAY_RECORDER_H

#include "http/rules.h"
#include "replay/recording.h"

struct recorder;

/* Blocks. Creates the directory, and keeps other recorders out of it. Unless it is to `append`, the
 * tape's files are removed when the first exchange is added. `rules` must outlive it. */
struct recorder *recorder_open(const char *dir, const struct rules *rules, bool append,
                               struct error *err);
/* Takes NULL. */
void recorder_close(struct recorder *recorder);

/* An exchange's place in the tape. Take it when the request arrives. */
uint64_t recorder_reserve(struct recorder *recorder);
/* Blocks. */
bool recorder_add(struct recorder *recorder, uint64_t number, const struct request *request,
                  const struct response *response, struct error *err);
/* An exchange that should have been recorded was not. */
void recorder_note_loss(struct recorder *recorder);

/* The text without the secrets that have been recorded so far. */
const char *recorder_scrub(struct recorder *recorder, struct arena *arena, const char *text);

struct recorder_totals {
    size_t recorded, lost;
};

struct recorder_totals recorder_totals(struct recorder *recorder);

#endif
