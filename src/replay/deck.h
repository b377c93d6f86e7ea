/* What `record` and `replay` give the proxy. With both parts, it records what the tape lacks.
 * It does not change while the proxy runs. */
#ifndef REPLAY_DECK_H
#define REPLAY_DECK_H

#include "replay/player.h"
#include "replay/recorder.h"

struct deck {
    struct player *player;     /* or NULL */
    struct recorder *recorder; /* or NULL; then nothing may reach the network */
};

#endif
