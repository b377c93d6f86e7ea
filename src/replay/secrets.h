/* Values that have been seen to be secret, so that they can be found wherever else they turn up:
 * a token that a login hands out may come back as `arg0`, or be quoted in a Fault.
 *
 * A zeroed set is empty. Release it with secrets_free(). One thread at a time. */
#ifndef REPLAY_SECRETS_H
#define REPLAY_SECRETS_H

#include "base/arena.h"
#include "base/map.h"

#define REDACTED "REDACTED"
#define NUMBER_STAND_IN "1000000001" /* for a number that must stay one */

struct secrets {
    struct arena arena;
    struct words values;
    struct map known; /* the same, as a set */
};

void secrets_free(struct secrets *secrets);

/* A value that cannot be told from ordinary data, such as a short word or number, is not kept. */
void secrets_learn(struct secrets *secrets, struct str value);
void secrets_merge(struct secrets *secrets, const struct secrets *more);
/* Replaces each of them. `for_client` is as for secret_stand_in(). */
struct str secrets_scrub(const struct secrets *secrets, struct arena *arena, struct str text,
                         bool for_client);

/* What takes a secret's place. For a client, which may parse it, that has the same form. */
const char *secret_stand_in(struct str value, bool for_client);
bool secret_is_stand_in(struct str value);

#endif
