#include "feed/archive.h"

#include "base/file.h"
#include "base/log.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <unistd.h>

#define SUBSCRIPTION ".sub"
#define HISTORY ".history"

struct path {
    char text[PATH_MAX];
};

static struct path path_of(const char *dir, const struct digest *key, const char *suffix)
{
    struct path path;
    snprintf(path.text, sizeof path.text, "%s/%s%s", dir, digest_hex(key).text, suffix);
    return path;
}

/* Sets a damaged file aside. False if the file must be left as it is. */
static bool cope_with(struct arena *arena, const char *path, enum seal_status status,
                      struct error *err)
{
    if (status == SEAL_NEWER)
        return FAIL(err, "%s was written by a newer version of soapdish", path);
    if (status == SEAL_OK)
        return true;
    const char *aside = arena_printf(arena, "%s.damaged", path);
    if (rename(path, aside) != 0)
        return FAIL_ERRNO(err, "%s is damaged, and cannot be set aside", path);
    log_line(LOG_WARN, "%s is damaged; it is now %s", path, aside);
    return true;
}

/* Only a newer format is an error; a file that is of no use is passed over with a warning. */
static bool load_one(struct arena *arena, const char *path, archive_visit_fn *visit, void *arg,
                     struct error *err)
{
    struct subscription subscription;
    struct str bytes;
    if (file_read(arena, AT_FDCWD, path, &bytes, err)) {
        enum seal_status status = subscription_decode(arena, bytes, &subscription);
        if (status == SEAL_OK)
            visit(arg, &subscription);
        if (cope_with(arena, path, status, err))
            return true;
        if (status == SEAL_NEWER)
            return false;
    }
    log_line(LOG_WARN, "%s", err->text);
    return true;
}

bool archive_load(const char *dir, archive_visit_fn *visit, void *arg, struct error *err)
{
    struct arena arena = {0};
    struct words names = {0};
    bool ok = dir_is_lacking(dir) || dir_list(&arena, dir, &names, err);
    for (size_t i = 0; ok && i < names.count; i++) {
        struct arena scratch = {0};
        const char *path = arena_printf(&scratch, "%s/%s", dir, names.items[i]);
        if (str_ends_nocase(str_of(path), SUBSCRIPTION))
            ok = load_one(&scratch, path, visit, arg, err);
        arena_free(&scratch);
    }
    arena_free(&arena);
    return ok;
}

bool archive_save(const char *dir, const struct subscription *subscription, struct error *err)
{
    struct arena arena = {0};
    bool ok = file_replace(AT_FDCWD, path_of(dir, &subscription->key, SUBSCRIPTION).text,
                           subscription_encode(&arena, subscription), true, err);
    arena_free(&arena);
    return ok;
}

void archive_remove(const char *dir, const struct digest *key)
{
    unlink(path_of(dir, key, HISTORY).text);
    unlink(path_of(dir, key, SUBSCRIPTION).text);
}

bool archive_read_history(const char *dir, struct arena *arena, const struct digest *key,
                          struct history *history, struct str *bytes, struct error *err)
{
    struct path path = path_of(dir, key, HISTORY);
    *history = (struct history){0};
    *bytes = str_of("");
    if (!file_read(arena, AT_FDCWD, path.text, bytes, err))
        return errno == ENOENT;
    return cope_with(arena, path.text, history_decode(arena, *bytes, history), err);
}

bool archive_write_history(const char *dir, const struct digest *key, struct str bytes,
                           struct error *err)
{
    return file_replace(AT_FDCWD, path_of(dir, key, HISTORY).text, bytes, true, err);
}
