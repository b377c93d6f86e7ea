/* Answers requests from a tape. Every function is safe from any thread. */
#ifndef REPLAY_PLAYER_H
#define REPLAY_PLAYER_H

#include "replay/facts.h"
#include "replay/recording.h"
#include "replay/secrets.h"

struct player;

/* Blocks. Reads every file, on as many threads, and logs each that is damaged; then it is an error.
 * What `matching` points to must outlive the player. */
struct player *player_open(const char *dir, struct matching matching, size_t threads,
                           struct error *err);
/* Takes NULL. */
void player_close(struct player *player);

/* The next recording for a redacted request, which lasts as long as the player; or NULL. If it
 * `repeats`, the last of a sequence is never used up. It takes long the first time that a request
 * has no recording with its very key. */
const struct recording *player_next(struct player *player, struct arena *arena,
                                    const struct request *request, bool repeats);
/* A request's secrets are kept out of the reports of later misses too. */
void player_learn(struct player *player, const struct secrets *secrets);
const char *player_scrub(struct player *player, struct arena *arena, const char *text);
/* Counts a miss. Returns what is nearest to the request and how they differ, in `arena`. */
const char *player_miss(struct player *player, struct arena *arena, const struct request *request);
/* Counts a miss for which there is nothing to compare. */
void player_note_miss(struct player *player);
/* Every sequence starts again. */
void player_rewind(struct player *player);

struct player_totals {
    size_t hits, misses;
    struct words unused; /* the names of files */
};

struct player_totals player_totals(struct player *player, struct arena *arena);

#endif
