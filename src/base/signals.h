/* SIGTERM and SIGINT as an event on a loop, for a program that does nothing else with signals.
 * Start it before any thread. It also has SIGPIPE and SIGXFSZ show as errors instead. */
#ifndef BASE_SIGNALS_H
#define BASE_SIGNALS_H

#include "base/loop.h"

struct stopper {
    struct loop *loop;
    struct watch watch;
    bool signalled;
};

/* Either signal will then stop the loop, and set `signalled`. */
bool stopper_start(struct stopper *stopper, struct loop *loop, struct error *err);
/* Takes a zeroed one. */
void stopper_end(struct stopper *stopper);

#endif
