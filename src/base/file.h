/* Whole files and directories. These block, so keep them off event loops. What they create only
 * the user can read. On failure errno is kept. Relative paths start at `dir` (or AT_FDCWD). */
#ifndef BASE_FILE_H
#define BASE_FILE_H

#include "base/arena.h"
#include "base/error.h"

/* The content lives in `arena` and ends in NUL. */
bool file_read(struct arena *arena, int dir, const char *path, struct str *content,
               struct error *err);

#define FILE_TEMPORARY_SUFFIX ".tmp"

/* Replaces the file in one step, by way of a temporary beside it. With `sync` the content is on
 * disk before the name appears; the name is on disk once the caller has synced the directory. */
bool file_replace(int dir, const char *path, struct str content, bool sync, struct error *err);

/* For a library that reads only from a path: makes a scratch file, which lasts until the arena
 * is freed. Returns its path, or NULL. */
const char *file_in_memory(struct arena *arena, struct str content, struct error *err);

/* Creates the directory and its missing parents, and syncs each new name. */
bool dir_create(const char *path, struct error *err);

/* The same two for what is not private, and so is left to the umask. */
bool file_replace_shared(int dir, const char *path, struct str content, struct error *err);
bool dir_create_shared(const char *path, struct error *err);
/* Whether it does not exist and cannot be created, which is then logged. */
bool dir_is_lacking(const char *path);

/* The directory's entries in byte order, without those that start with a dot. */
bool dir_list(struct arena *arena, const char *path, struct words *names, struct error *err);

#endif
