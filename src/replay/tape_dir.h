/* A tape's directory while it is recorded to. Files that are to replace an old tape wait in a
 * draft, so that a run that fails costs nothing. These block. One thread at a time. */
#ifndef REPLAY_TAPE_DIR_H
#define REPLAY_TAPE_DIR_H

#include "base/arena.h"
#include "base/error.h"

#define TAPE_DRAFT ".draft"

struct tape_dir {
    const char *path;
    int fd;
    int target;            /* where files are written: the same directory, or the draft */
    uint64_t last_number;  /* of the files that are appended to; else 0 */
    struct words obsolete; /* the files that are to be replaced */
};

/* Creates the directory, and keeps other recorders out of it. `dir` points into `arena`. Close it
 * even if this fails. */
bool tape_dir_open(struct arena *arena, const char *path, bool append, struct tape_dir *dir,
                   struct error *err);
void tape_dir_close(struct tape_dir *dir);

bool tape_dir_write(const struct tape_dir *dir, const char *name, struct str text,
                    struct error *err);
/* For a file from tape_dir_write(). */
void tape_dir_remove(const struct tape_dir *dir, const char *name);
/* Puts the files that have been written, if there are any, in the place of the obsolete ones. */
bool tape_dir_commit(const struct tape_dir *dir, struct words written, struct error *err);

#endif
