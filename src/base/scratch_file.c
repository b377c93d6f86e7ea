#include "base/scratch_file.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

const char *scratch_dir(void)
{
    const char *dir = getenv("TMPDIR");
    return dir && *dir == '/' ? dir : P_tmpdir;
}

#ifdef HAVE_MEMFD
static bool create(struct arena *arena, struct scratch_file *file, struct error *err)
{
    if ((file->fd = memfd_create("soapdish", MFD_CLOEXEC)) < 0)
        return FAIL_ERRNO(err, "cannot make a file in memory");
    file->path = arena_printf(arena, "/proc/self/fd/%d", file->fd);
    return true;
}
#else
static void remove_path(void *path)
{
    unlink(path);
}

/* It keeps its name, because all who open /dev/fd/N may share one offset. */
static bool create(struct arena *arena, struct scratch_file *file, struct error *err)
{
    char *path = arena_printf(arena, "%s/soapdish-XXXXXX", scratch_dir());
    if ((file->fd = mkstemp(path)) < 0)
        return FAIL_ERRNO(err, "cannot make a file in %s", scratch_dir());
    fcntl(file->fd, F_SETFD, FD_CLOEXEC);
    arena_defer(arena, remove_path, path);
    file->path = path;
    return true;
}
#endif

static void close_file(void *file)
{
    close(((struct scratch_file *)file)->fd);
}

const struct scratch_file *scratch_file_new(struct arena *arena, struct error *err)
{
    struct scratch_file *file = ARENA_NEW(arena, struct scratch_file);
    if (!create(arena, file, err))
        return NULL;
    arena_defer(arena, close_file, file);
    return file;
}
