/* Sends the queue's writes: each endpoint's in order and one at a time, all endpoints at once.
 *
 * Playback has a thread of its own, so that its disk syncs delay no client. Every function is safe
 * from any other thread. */
#ifndef OFFLINE_PLAYBACK_H
#define OFFLINE_PLAYBACK_H

#include "offline/services.h"

/* Starts at once. `services` and `settings` must outlive it. `time_limit` is for each write. */
struct playback *playback_new(const struct services *services,
                              const struct client_settings *settings, int64_t time_limit,
                              struct error *err);
/* Sends nothing more. A write that is on its way gets `grace` to finish. Returns at once. */
void playback_stop(struct playback *playback, int64_t grace);
/* Blocks until a stopped playback has ended. No other call may follow. Takes NULL. */
void playback_free(struct playback *playback);

/* Call after adding to a lane. */
void playback_notice(struct playback *playback, uint64_t lane);
/* Call after a person has changed something: every lane is tried now, whatever it waited for. */
void playback_rouse(struct playback *playback);
/* Blocks. The same, and returns when nothing more can be sent. */
void playback_flush(struct playback *playback);

/* Tries a lane now, unless its server has asked for time. Once nothing more can be sent,
 * `done(arg)` is called on `loop`. */
void playback_hurry(struct playback *playback, uint64_t lane, struct loop *loop, loop_fn *done,
                    void *arg);

#endif
