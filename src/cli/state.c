#include "cli/state.h"

#include "base/file.h"
#include "base/log.h"

#include <errno.h>
#include <fcntl.h>
#include <pwd.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

/* NULL if there is no home directory. */
static const char *xdg_dir(struct arena *arena, const char *variable, const char *in_home)
{
    const char *base = getenv(variable), *home = getenv("HOME");
    if (base && *base == '/')
        return arena_printf(arena, "%s/soapdish", base);
    const struct passwd *user = home && *home ? NULL : getpwuid(getuid());
    home = user ? user->pw_dir : home;
    return home && *home ? arena_printf(arena, "%s/%s/soapdish", home, in_home) : NULL;
}

bool state_locate(const struct options *options, struct state *state, struct error *err)
{
    state->arena = options->arena;
    state->dir =
        options->state ? options->state : xdg_dir(state->arena, "XDG_STATE_HOME", ".local/state");
    return state->dir || FAIL(err, "there is no home directory; give --state DIR");
}

const char *state_path(const struct state *state, const char *name)
{
    return arena_printf(state->arena, "%s/%s", state->dir, name);
}

/* The process that holds the lock for writing, or 0. */
static long lock_holder(int fd)
{
    struct flock lock = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
    if (fcntl(fd, F_GETLK, &lock) != 0 || lock.l_type != F_WRLCK)
        return 0;
    return lock.l_pid > 0 ? lock.l_pid : -1; /* one in another namespace has no number here */
}

/* Written in place and always at one length, so that a full disk does not stop a restart. */
void state_publish(const struct state *state, const char *address)
{
    struct str line = str_of(arena_printf(state->arena, "%-63s\n", address));
    if (!state->read_only && pwrite(state->lock, line.ptr, line.len, 0) != (ssize_t)line.len &&
        *address)
        log_line(LOG_ERROR, "cannot write %s: %s; commands cannot reach the proxy",
                 state_path(state, "lock"), strerror(errno));
}

static bool take_lock(struct state *state, short type, struct error *err)
{
    if (fcntl(state->lock, F_SETLK, &(struct flock){.l_type = type, .l_whence = SEEK_SET}) == 0)
        return true;
    if (errno != EAGAIN && errno != EACCES)
        return FAIL_ERRNO(err, "cannot lock %s", state_path(state, "lock"));
    return FAIL(err,
                "%s is in use by another soapdish (process %ld); stop that one, or give this one "
                "its own --state",
                state->dir, lock_holder(state->lock));
}

/* What is there can still be read, and online traffic needs nothing else. */
static bool claim_for_reading(struct state *state, struct error *err)
{
    const char *cause = strerror(errno);
    state->read_only = true;
    state->lock = open(state_path(state, "lock"), O_RDONLY | O_CLOEXEC);
    if (state->lock >= 0 && !take_lock(state, F_RDLCK, err))
        return false;
    /* That lock is shared, and two such proxies must not both use a cache that can be written. */
    int dir = open(state->dir, O_RDONLY | O_CLOEXEC);
    if (dir >= 0 && flock(dir, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        return FAIL(err, "%s is in use by another soapdish, which cannot write there", state->dir);
    log_line(LOG_ERROR,
             "cannot write in %s: %s. Until that is mended and the proxy restarted, no write can "
             "be queued or played back, and commands cannot reach the proxy",
             state->dir, cause);
    return true;
}

bool state_claim(struct state *state, struct error *err)
{
    if (!dir_create(state->dir, err))
        return false;
    state->lock = open(state_path(state, "lock"), O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    if (state->lock < 0)
        return claim_for_reading(state, err);
    if (!take_lock(state, F_WRLCK, err))
        return false;
    if (chmod(state->dir, 0700) != 0)
        return FAIL_ERRNO(err, "cannot make %s private", state->dir);
    state_publish(state, "");
    return true;
}

bool state_is_claimed(const struct state *state)
{
    int fd = open(state_path(state, "lock"), O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return false;
    bool is_claimed = lock_holder(fd) != 0;
    close(fd);
    return is_claimed;
}

bool state_read(const struct state *state, const char *name, const char **line, struct error *err)
{
    struct str content;
    if (!file_read(state->arena, AT_FDCWD, state_path(state, name), &content, err))
        return false;
    *line = arena_text(state->arena, str_trim(str_cut(&content, "\n")));
    return true;
}

const char *state_token(const struct state *state)
{
    const char *token;
    struct error err;
    if (state_read(state, "token", &token, NULL) && *token)
        return token;
    struct digest random = digest_random();
    token = arena_text(state->arena, str_of(digest_hex(&random).text));
    if (!file_replace(AT_FDCWD, state_path(state, "token"),
                      str_of(arena_printf(state->arena, "%s\n", token)), false, &err))
        log_line(LOG_ERROR, "%s; commands cannot reach the proxy", err.text);
    return token;
}

struct library *load_annotations(const struct options *options, struct error *err)
{
    if (options->annotations)
        return library_load(options->annotations, err);
    const char *base = xdg_dir(options->arena, "XDG_CONFIG_HOME", ".config");
    const char *dir = base ? arena_printf(options->arena, "%s/annotations", base) : NULL;
    return library_load(dir && access(dir, F_OK) == 0 ? dir : NULL, err);
}
