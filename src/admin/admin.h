/* The proxy's own pages: the JSON API that the commands use. docs/commands.md lists the routes.
 *
 * An admin does not change once filled in, so any thread may use it. */
#ifndef ADMIN_ADMIN_H
#define ADMIN_ADMIN_H

#include "offline/services.h"

struct admin {
    const struct services *services;
    const char *token;
    const char *listen; /* HOST:PORT */
};

/* May block. `admin` is a struct admin, and `path` is what follows "/_soapdish/". */
struct response admin_answer(void *admin, struct arena *arena, const char *path,
                             const struct request *request);

/* The same while recording or replaying, when there is no token. `deck` is a struct deck. */
struct response admin_answer_for_tape(void *deck, struct arena *arena, const char *path,
                                      const struct request *request);

#endif
