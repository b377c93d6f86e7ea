/* A command that runs with the proxy's settings in its environment. For the main thread. */
#ifndef CLI_CHILD_H
#define CLI_CHILD_H

#include "base/arena.h"
#include "base/error.h"

#include <sys/types.h>

/* `address` is the proxy's HOST:PORT. Returns 0 on failure, and keeps errno. */
pid_t child_start(struct arena *arena, struct words command, const char *address,
                  struct error *err);

/* Whether it has ended. If so, `status` is what a shell would give. */
bool child_has_ended(pid_t child, int *status);

#endif
