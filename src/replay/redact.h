/* Takes secrets out of messages, and what differs each time a message is sent.
 *
 * Doing it twice changes nothing more, unless more secrets have been learnt. Results live in the
 * arena; the messages' own strings are left as they are. One thread at a time for each set of
 * secrets. */
#ifndef REPLAY_REDACT_H
#define REPLAY_REDACT_H

#include "http/rules.h"
#include "replay/recording.h"
#include "replay/secrets.h"

/* Request and response, decompressed, with all the rules; again if it has learnt new secrets. */
void redact_recording(struct arena *arena, const struct rules *rules, struct secrets *secrets,
                      struct recording *recording);
/* For matching: by names and rules alone, since what a test uses for a password may well be some
 * other value too. Returns the secrets that it had, in `arena`. */
const struct secrets *redact_alone(struct arena *arena, const struct rules *rules,
                                   struct request *request);

#endif
