#include "cli/notifier.h"

#include "admin/describe.h"
#include "base/clock.h"
#include "base/file.h"
#include "base/log.h"
#include "base/pool.h"
#include "base/scratch_file.h"
#include "cli/spawn.h"

#include <fcntl.h>
#include <inttypes.h>
#include <poll.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#define TIME_LIMIT_MS 30000
#define CHECK_MS 10

struct notifier {
    const char *command;
    struct pool *pool;
    _Atomic int64_t deadline; /* for all commands */
};

struct notice {
    struct notifier *notifier;
    struct arena arena;
    uint64_t id;
    struct words variables;
};

struct notifier *notifier_new(const char *command)
{
    struct notifier *notifier = xalloc(sizeof *notifier);
    notifier->command = command;
    notifier->pool = pool_new(1);
    atomic_init(&notifier->deadline, INT64_MAX);
    return notifier;
}

void notifier_free(struct notifier *notifier, int64_t grace)
{
    if (!notifier)
        return;
    atomic_store(&notifier->deadline, clock_steady() + grace);
    pool_free(notifier->pool);
    free(notifier);
}

/* libcurl and LMDB leave theirs open. */
static void withhold_descriptors(struct arena *arena, posix_spawn_file_actions_t *actions)
{
#ifdef HAVE_SPAWN_CLOSEFROM
    (void)arena;
    posix_spawn_file_actions_addclosefrom_np(actions, STDERR_FILENO + 1);
#else
    (void)actions;
    struct words open;
    uint64_t fd;
    dir_list(arena, "/dev/fd", &open, NULL);
    for (size_t i = 0; i < open.count; i++)
        if (str_to_u64(str_of(open.items[i]), &fd) && fd > STDERR_FILENO)
            fcntl((int)fd, F_SETFD, FD_CLOEXEC);
#endif
}

static pid_t start(struct notice *notice, int output, struct error *err)
{
    const char *command[] = {"/bin/sh", "-c", notice->notifier->command};
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, output, STDERR_FILENO);
    withhold_descriptors(&notice->arena, &actions);
    struct spawn_plan plan = {.command = {command, COUNT(command)},
                              .variables = notice->variables,
                              .actions = &actions,
                              .own_group = true};
    pid_t child = spawn(&notice->arena, &plan, err);
    posix_spawn_file_actions_destroy(&actions);
    return child;
}

static bool await_success(struct notifier *notifier, pid_t child, int output, struct error *err)
{
    int64_t deadline = clock_steady() + TIME_LIMIT_MS;
    int status;
    while (!spawn_has_ended(child, &status)) {
        if (clock_steady() > deadline || clock_steady() > atomic_load(&notifier->deadline)) {
            kill(-child, SIGKILL);
            waitpid(child, NULL, 0);
            return FAIL(err, "it took too long, and was ended");
        }
        poll(NULL, 0, CHECK_MS);
    }
    char text[300];
    ssize_t len = pread(output, text, sizeof text, 0);
    struct str said = str_trim((struct str){text, len > 0 ? (size_t)len : 0});
    return status == 0 ||
           FAIL(err, "it exited with status %d%s%.*s", status, said.len ? ": " : "", STR_ARG(said));
}

static bool run(struct notice *notice, struct error *err)
{
    const struct scratch_file *output = scratch_file_new(&notice->arena, err);
    pid_t child = output ? start(notice, output->fd, err) : 0;
    return child && await_success(notice->notifier, child, output->fd, err);
}

/* One that is skipped here is told of again at the next start. */
static void deliver(void *arg)
{
    struct notice *notice = arg;
    struct error err;
    if (clock_steady() < atomic_load(&notice->notifier->deadline) && !run(notice, &err))
        log_line(LOG_ERROR, "the --on-failure command for write %" PRIu64 ": %s", notice->id,
                 err.text);
    arena_free(&notice->arena);
    free(notice);
}

static void set(struct notice *notice, const char *name, const char *value)
{
    words_add(&notice->arena, &notice->variables,
              arena_printf(&notice->arena, "SOAPDISH_WRITE_%s=%.4000s", name, value));
}

void notifier_tell(struct notifier *notifier, const struct queue_item *item)
{
    if (!notifier || (item->state != QUEUE_FAILED && item->state != QUEUE_IN_DOUBT &&
                      item->state != QUEUE_NEEDS_AUTH))
        return;
    struct notice *notice = xalloc(sizeof *notice);
    notice->notifier = notifier;
    notice->id = item->id;
    set(notice, "ID", arena_printf(&notice->arena, "%" PRIu64, item->id));
    set(notice, "STATE", queue_state_name(item->state));
    set(notice, "OPERATION", item->title);
    set(notice, "URL", item->address);
    set(notice, "REASON", describe_reason(&notice->arena, item->reason));
    pool_run(notifier->pool, deliver, NULL, NULL, notice);
}
