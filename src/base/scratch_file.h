/* Files that last no longer than the process needs them. They are in memory where the system can
 * do that, and otherwise in the temporary directory, for the user alone. */
#ifndef BASE_SCRATCH_FILE_H
#define BASE_SCRATCH_FILE_H

#include "base/arena.h"
#include "base/error.h"

struct scratch_file {
    int fd;
    const char *path;
};

/* An empty one, which goes when the arena is freed; or NULL. */
const struct scratch_file *scratch_file_new(struct arena *arena, struct error *err);

/* $TMPDIR, or the system's. */
const char *scratch_dir(void);

#endif
