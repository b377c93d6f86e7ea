#include "replay/tape_dir.h"

#include "base/file.h"
#include "base/map.h"
#include "replay/tape.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <unistd.h>

/* A file that is not a recording is not ours to remove, even if it is named like one. */
static bool check_is_ours(const struct tape_dir *dir, const char *name, struct error *err)
{
    struct arena arena = {0};
    struct str file;
    uint64_t version = 0;
    bool ours = file_read(&arena, dir->fd, name, &file, err);
    if (ours && !recording_version(&arena, file, &version))
        ours = FAIL(err, "%s/%s is not a recording; move it away, or use another directory",
                    dir->path, name);
    else if (version > TAPE_VERSION)
        ours = FAIL(err, "%s/%s needs a newer soapdish", dir->path, name);
    arena_free(&arena);
    return ours;
}

/* Of what a run that failed has left. */
static void clear_draft(struct arena *arena, const char *draft)
{
    struct words stale;
    if (tape_list(arena, draft, &stale, NULL))
        for (size_t i = 0; i < stale.count; i++)
            unlink(arena_printf(arena, "%s/%s", draft, stale.items[i]));
}

static bool open_target(struct arena *arena, struct tape_dir *dir, bool append, struct error *err)
{
    const char *draft = arena_printf(arena, "%s/" TAPE_DRAFT, dir->path);
    const char *path = dir->obsolete.count ? draft : dir->path;
    if (!dir_create_shared(path, err))
        return false;
    dir->target = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (dir->target < 0)
        return FAIL_ERRNO(err, "cannot record to %s", path);
    if (!append)
        clear_draft(arena, draft);
    return true;
}

bool tape_dir_open(struct arena *arena, const char *path, bool append, struct tape_dir *dir,
                   struct error *err)
{
    struct words names;
    *dir = (struct tape_dir){.path = arena_text(arena, str_of(path)), .fd = -1, .target = -1};
    if (!dir_create_shared(path, err))
        return false;
    dir->fd = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (dir->fd < 0 || access(path, W_OK) != 0)
        return FAIL_ERRNO(err, "cannot record to %s", path);
    if (flock(dir->fd, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        return FAIL(err, "another soapdish is recording to %s", path);
    if (!tape_list(arena, path, &names, err))
        return false;
    for (size_t i = 0; i < names.count; i++)
        if (!check_is_ours(dir, names.items[i], err))
            return false;
    if (!append)
        dir->obsolete = names;
    else if (names.count)
        dir->last_number = strtoull(names.items[names.count - 1], NULL, 10);
    return open_target(arena, dir, append, err);
}

void tape_dir_close(struct tape_dir *dir)
{
    if (dir->target >= 0) {
        close(dir->target);
        unlinkat(dir->fd, TAPE_DRAFT, AT_REMOVEDIR); /* if it is empty */
    }
    if (dir->fd >= 0)
        close(dir->fd);
}

bool tape_dir_write(const struct tape_dir *dir, const char *name, struct str text,
                    struct error *err)
{
    return file_replace_shared(dir->target, name, text, err) ||
           FAIL_WITHIN(err, "in %s", dir->path);
}

void tape_dir_remove(const struct tape_dir *dir, const char *name)
{
    unlinkat(dir->target, name, 0);
}

/* The new files go in first, so that a failure loses nothing. */
static bool move_in(const struct tape_dir *dir, struct words written, struct map *moved,
                    struct error *err)
{
    for (size_t i = 0; i < written.count; i++) {
        const char *name = written.items[i];
        if (renameat(dir->target, name, dir->fd, name) != 0)
            return FAIL_ERRNO(err, "cannot move %s into %s", name, dir->path);
        map_put(moved, str_of(name), moved);
    }
    for (size_t i = 0; i < dir->obsolete.count; i++) {
        const char *name = dir->obsolete.items[i];
        if (!map_get(moved, str_of(name)) && unlinkat(dir->fd, name, 0) != 0 && errno != ENOENT)
            return FAIL_ERRNO(err, "cannot remove %s/%s", dir->path, name);
    }
    return true;
}

bool tape_dir_commit(const struct tape_dir *dir, struct words written, struct error *err)
{
    struct map moved = {0};
    bool ok = !dir->obsolete.count || !written.count || move_in(dir, written, &moved, err);
    map_clear(&moved, NULL);
    return ok;
}
