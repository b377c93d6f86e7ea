#include "cli/state.h"

#include "base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <pwd.h>
#include <stdlib.h>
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

static long lock_holder(int fd)
{
    struct flock lock = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
    if (fcntl(fd, F_GETLK, &lock) != 0 || lock.l_type == F_UNLCK)
        return 0;
    return lock.l_pid > 0 ? lock.l_pid : -1; /* one in another namespace has no number here */
}

/* Written in place and always at one length, so that a full disk does not stop a restart. */
bool state_publish(const struct state *state, const char *address, struct error *err)
{
    struct str line = str_of(arena_printf(state->arena, "%-63s\n", address));
    return pwrite(state->lock, line.ptr, line.len, 0) == (ssize_t)line.len ||
           FAIL_ERRNO(err, "cannot write %s", state_path(state, "lock"));
}

bool state_claim(struct state *state, struct error *err)
{
    if (!dir_create(state->dir, err))
        return false;
    const char *path = state_path(state, "lock");
    int fd = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    if (fd < 0)
        return FAIL_ERRNO(err, "cannot open %s", path);
    if (fcntl(fd, F_SETLK, &(struct flock){.l_type = F_WRLCK, .l_whence = SEEK_SET}) != 0) {
        if (errno == EAGAIN || errno == EACCES)
            error_set(err,
                      "%s is in use by another soapdish (process %ld); stop that one, or give "
                      "this one its own --state",
                      state->dir, lock_holder(fd));
        else
            error_set_errno(err, "cannot lock %s", path);
        close(fd);
        return false;
    }
    state->lock = fd;
    if (chmod(state->dir, 0700) != 0)
        return FAIL_ERRNO(err, "cannot make %s private", state->dir);
    return state_publish(state, "", err);
}

long state_owner(const struct state *state)
{
    int fd = open(state_path(state, "lock"), O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return 0;
    long owner = lock_holder(fd);
    close(fd);
    return owner;
}

bool state_read(const struct state *state, const char *name, const char **line, struct error *err)
{
    struct str content;
    if (!file_read(state->arena, AT_FDCWD, state_path(state, name), &content, err))
        return false;
    *line = arena_text(state->arena, str_trim(str_cut(&content, "\n")));
    return true;
}

bool state_token(const struct state *state, const char **token, struct error *err)
{
    if (state_read(state, "token", token, NULL) && **token)
        return true;
    struct digest random = digest_random();
    *token = arena_text(state->arena, str_of(digest_hex(&random).text));
    return file_replace(AT_FDCWD, state_path(state, "token"),
                        str_of(arena_printf(state->arena, "%s\n", *token)), false, err);
}

struct library *load_annotations(const struct options *options, struct error *err)
{
    if (options->annotations)
        return library_load(options->annotations, err);
    const char *base = xdg_dir(options->arena, "XDG_CONFIG_HOME", ".config");
    const char *dir = base ? arena_printf(options->arena, "%s/annotations", base) : NULL;
    return library_load(dir && access(dir, F_OK) == 0 ? dir : NULL, err);
}
