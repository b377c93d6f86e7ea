/* A command that runs with the proxy's settings in its environment. For the main thread. */
#ifndef CLI_CHILD_H
#define CLI_CHILD_H

#include "tls/trust.h"

#include <sys/select.h>
#include <sys/types.h>

/* The descriptors that are open now. Call before opening any: the child gets these alone, such as
 * make's job server, and none that libcurl leaves open. */
fd_set child_inheritance(void);

struct child_plan {
    struct words command;
    const char *address;  /* the proxy's HOST:PORT */
    const char *userinfo; /* for its URL */
    struct trust trust;
    const fd_set *inherited;
};

/* The files that it is told to trust last as long as `arena`. Returns 0 on failure, and keeps
 * errno. */
pid_t child_start(struct arena *arena, const struct child_plan *plan, struct error *err);

#endif
