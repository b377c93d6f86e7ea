/* Writes exchanges to a tape, without their secrets. Every function is safe from any thread. */
#ifndef REPLAY_RECORDER_H
#define REPLAY_RECORDER_H

#include "http/message.h"
#include "http/rules.h"
#include "replay/secrets.h"

struct recorder;

/* Blocks. Creates the directory, and keeps other recorders out of it. `rules` must outlive it. */
struct recorder *recorder_open(const char *dir, const struct rules *rules, bool append,
                               struct error *err);
/* Blocks. Call it once the traffic has ended: it redacts the files for the last secrets. */
bool recorder_finish(struct recorder *recorder, struct error *err);
/* Blocks. If it was not to `append`, and has recorded anything, that now replaces the old tape. */
bool recorder_commit(struct recorder *recorder, struct error *err);
/* Takes NULL. */
void recorder_close(struct recorder *recorder);

/* An exchange's place in the tape. Take it when the request arrives. */
uint64_t recorder_reserve(struct recorder *recorder);
/* Blocks. */
bool recorder_add(struct recorder *recorder, uint64_t number, const struct request *request,
                  const struct response *response, struct error *err);
/* An exchange cannot be recorded, for some other reason than that it got no reply. */
void recorder_note_loss(struct recorder *recorder);

/* For the secrets of a request that may not come to be recorded. */
void recorder_learn(struct recorder *recorder, const struct secrets *secrets);
/* The text without the secrets that have been recorded so far. */
const char *recorder_scrub(struct recorder *recorder, struct arena *arena, const char *text);

struct recorder_totals {
    size_t reserved, recorded, lost, unanswered;
    size_t outages;  /* recorded replies by which a gateway says that the server is out of reach */
    size_t replaces; /* how many the old tape has; 0 if there is none */
};

struct recorder_totals recorder_totals(struct recorder *recorder);
/* Blocks. How many such replies the old tape has. */
size_t recorder_old_outages(const struct recorder *recorder);

#endif
