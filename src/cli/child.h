/* A command that runs with the proxy's settings in its environment. For the main thread. */
#ifndef CLI_CHILD_H
#define CLI_CHILD_H

#include "base/arena.h"
#include "base/error.h"

#include <sys/select.h>
#include <sys/types.h>

/* The descriptors that are open now. Call before opening any: the child gets these alone, such as
 * make's job server, and none that libcurl leaves open. */
fd_set child_inheritance(void);

/* `address` is the proxy's HOST:PORT. Returns 0 on failure, and keeps errno. */
pid_t child_start(struct arena *arena, struct words command, const char *address,
                  const fd_set *inherited, struct error *err);

/* Whether it has ended. If so, `status` is what a shell would give. */
bool child_has_ended(pid_t child, int *status);

#endif
