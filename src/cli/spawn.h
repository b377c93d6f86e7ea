/* Starting other programs. Safe from any thread. */
#ifndef CLI_SPAWN_H
#define CLI_SPAWN_H

#include "base/arena.h"
#include "base/error.h"

#include <spawn.h>

struct spawn_plan {
    struct words command;
    struct words variables;                    /* NAME=VALUE, in the place of any of ours */
    const char *withheld;                      /* space-separated names, in any case; or NULL */
    const posix_spawn_file_actions_t *actions; /* or NULL */
    bool own_group;
};

/* Returns 0 on failure, and keeps errno. */
pid_t spawn(struct arena *arena, const struct spawn_plan *plan, struct error *err);

/* Whether it has ended. If so, `status` is what a shell would give. */
bool spawn_has_ended(pid_t child, int *status);

#endif
