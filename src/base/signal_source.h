/* Signals as a descriptor to watch: a signalfd, or else a pipe. A process opens one at most, before
 * it starts any thread. No thread of the program's is then interrupted by those signals. */
#ifndef BASE_SIGNAL_SOURCE_H
#define BASE_SIGNAL_SOURCE_H

#include "base/error.h"

#include <stddef.h>

struct caught_signal {
    int number;
    bool from_terminal; /* and so the whole foreground group has had it */
};

/* Returns the descriptor, which the caller closes, or -1. It also has SIGPIPE and SIGXFSZ show as
 * errors instead. */
int signal_source_open(const int *numbers, size_t count, struct error *err);
/* False if none is waiting. */
bool signal_source_read(int fd, struct caught_signal *caught);

#endif
