#include "base/file.h"

#include "base/descriptor.h"
#include "base/log.h"
#include "base/scratch_file.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static void close_keeping_errno(int fd)
{
    int code = errno;
    close(fd);
    errno = code;
}

static bool read_all(int fd, struct buf *out)
{
    char block[32768];
    while (!out->overflow) {
        ssize_t got = read(fd, block, sizeof block);
        if (got == 0)
            return true;
        if (got > 0)
            buf_add(out, block, (size_t)got);
        else if (errno != EINTR)
            return false;
    }
    errno = EFBIG;
    return false;
}

bool file_read(struct arena *arena, int dir, const char *path, struct str *content,
               struct error *err)
{
    int fd = openat(dir, path, O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return FAIL_ERRNO(err, "cannot read %s", path);
    struct buf bytes = {0};
    bool ok = read_all(fd, &bytes) || FAIL_ERRNO(err, "cannot read %s", path);
    close_keeping_errno(fd);
    *content = arena_adopt(arena, &bytes);
    return ok;
}

static bool write_all(int fd, struct str rest)
{
    while (rest.len) {
        ssize_t written = write(fd, rest.ptr, rest.len);
        if (written >= 0)
            rest = str_from(rest, (size_t)written);
        else if (errno != EINTR)
            return false;
    }
    return true;
}

static bool replace(int dir, const char *path, struct str content, bool sync, mode_t mode,
                    struct error *err)
{
    char temporary[PATH_MAX];
    snprintf(temporary, sizeof temporary, "%s" FILE_TEMPORARY_SUFFIX, path);
    int fd = openat(dir, temporary, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, mode);
    if (fd < 0)
        return FAIL_ERRNO(err, "cannot create %s", path);
    bool written = write_all(fd, content) && (!sync || descriptor_sync(fd));
    close_keeping_errno(fd);
    if (written && renameat(dir, temporary, dir, path) == 0)
        return true;
    int code = errno;
    unlinkat(dir, temporary, 0);
    errno = code;
    return FAIL_ERRNO(err, "cannot write %s", path);
}

bool file_replace(int dir, const char *path, struct str content, bool sync, struct error *err)
{
    return replace(dir, path, content, sync, 0600, err);
}

bool file_replace_shared(int dir, const char *path, struct str content, struct error *err)
{
    return replace(dir, path, content, false, 0666, err);
}

static bool sync_dir(const char *path)
{
    int fd = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (fd < 0)
        return errno == EACCES; /* a parent that we may write but not read */
    bool synced = descriptor_sync(fd);
    close_keeping_errno(fd);
    return synced;
}

static bool create(const char *path, mode_t mode, struct error *err)
{
    struct stat info;
    if (stat(path, &info) == 0)
        return S_ISDIR(info.st_mode) || FAIL(err, "%s is not a directory", path);
    if (errno != ENOENT)
        return FAIL_ERRNO(err, "cannot use the directory %s", path);

    char copy[PATH_MAX];
    snprintf(copy, sizeof copy, "%s", path);
    const char *parent = dirname(copy);
    if (strcmp(parent, path) != 0 && !create(parent, mode, err))
        return false;
    if ((mkdir(path, mode) != 0 && errno != EEXIST) || !sync_dir(parent))
        return FAIL_ERRNO(err, "cannot create the directory %s", path);
    return true;
}

bool dir_create(const char *path, struct error *err)
{
    return create(path, 0700, err);
}

bool dir_create_shared(const char *path, struct error *err)
{
    return create(path, 0777, err);
}

bool dir_is_lacking(const char *path)
{
    struct error err;
    bool lacking = !dir_create(path, &err) && access(path, F_OK) != 0 && errno == ENOENT;
    if (lacking)
        log_line(LOG_ERROR, "%s", err.text);
    return lacking;
}

static int compare_names(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

bool dir_list(struct arena *arena, const char *path, struct words *names, struct error *err)
{
    *names = (struct words){0};
    DIR *dir = opendir(path);
    if (!dir)
        return FAIL_ERRNO(err, "cannot read the directory %s", path);
    for (struct dirent *entry; errno = 0, (entry = readdir(dir));)
        if (entry->d_name[0] != '.')
            words_add(arena, names, arena_text(arena, str_of(entry->d_name)));
    bool ok = errno == 0 || FAIL_ERRNO(err, "cannot read the directory %s", path);
    closedir(dir);
    if (names->count)
        qsort(names->items, names->count, sizeof(char *), compare_names);
    return ok;
}

const char *file_in_memory(struct arena *arena, struct str content, struct error *err)
{
    const struct scratch_file *file = scratch_file_new(arena, err);
    if (!file)
        return NULL;
    if (write_all(file->fd, content) && access(file->path, R_OK) == 0)
        return file->path;
    error_set_errno(err, "cannot use %s", file->path);
    return NULL;
}
