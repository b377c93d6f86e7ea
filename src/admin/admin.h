/* The proxy's own pages: the dashboard, the JSON API, metrics, and what a device needs to set
 * itself up. docs/dashboard.md lists them.
 *
 * An admin borrows all that it points to. It does not change once filled in, so any thread may use
 * it. */
#ifndef ADMIN_ADMIN_H
#define ADMIN_ADMIN_H

#include "admin/page.h"
#include "offline/services.h"

struct admin {
    const struct services *services;
    const struct rules *rules;
    const struct feed_settings *feed_settings;
    const char *token;
    struct address listen;
    bool asks_password; /* of clients that use it as their proxy */
    struct authority *authority;
    struct journal *journal;
};

struct tape_admin {
    const struct deck *deck;
    struct authority *authority;
};

/* `arg` is a struct admin. */
pages_fn admin_answer;
/* While recording or replaying, when there is no token. `arg` is a struct tape_admin. */
pages_fn admin_answer_for_tape;

#endif
