#include "cli/spawn.h"

#include <errno.h>
#include <signal.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* NOLINTNEXTLINE(readability-redundant-declaration): not every unistd.h has it */
extern char **environ;

static bool is_passed_on(const struct spawn_plan *plan, const char *variable)
{
    size_t len = strcspn(variable, "=");
    for (size_t i = 0; i < plan->variables.count; i++)
        if (strncmp(plan->variables.items[i], variable, len + 1) == 0)
            return false;
    return !plan->withheld || !str_among((struct str){variable, len}, plan->withheld);
}

static char **environment_for(struct arena *arena, const struct spawn_plan *plan)
{
    struct words all = {0};
    for (char **variable = environ; *variable; variable++)
        if (is_passed_on(plan, *variable))
            words_add(arena, &all, *variable);
    for (size_t i = 0; i < plan->variables.count; i++)
        words_add(arena, &all, plan->variables.items[i]);
    words_add(arena, &all, NULL);
    return (char **)all.items;
}

pid_t spawn(struct arena *arena, const struct spawn_plan *plan, struct error *err)
{
    char **arguments = arena_alloc(arena, (plan->command.count + 1) * sizeof *arguments);
    memcpy(arguments, plan->command.items, plan->command.count * sizeof *arguments);

    /* It must not inherit what the proxy blocks and ignores. */
    posix_spawnattr_t attributes;
    sigset_t signals;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF |
                                              (plan->own_group ? POSIX_SPAWN_SETPGROUP : 0));
    sigemptyset(&signals);
    posix_spawnattr_setsigmask(&attributes, &signals);
    sigaddset(&signals, SIGPIPE);
    sigaddset(&signals, SIGXFSZ);
    posix_spawnattr_setsigdefault(&attributes, &signals);

    pid_t child;
    int code = posix_spawnp(&child, arguments[0], plan->actions, &attributes, arguments,
                            environment_for(arena, plan));
    posix_spawnattr_destroy(&attributes);
    errno = code;
    if (code)
        error_set_errno(err, "cannot run %s", arguments[0]);
    return code ? 0 : child;
}

bool spawn_has_ended(pid_t child, int *status)
{
    int how;
    if (waitpid(child, &how, WNOHANG) != child)
        return false;
    *status = WIFEXITED(how) ? WEXITSTATUS(how) : 128 + WTERMSIG(how);
    return true;
}
