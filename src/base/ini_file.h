/* INI files as people save them: in any Unicode encoding, with any line ends, indented, quoted and
 * commented. A file lives in its arena. Reading blocks, and is for one thread at a time. */
#ifndef BASE_INI_FILE_H
#define BASE_INI_FILE_H

#include "base/arena.h"
#include "base/error.h"

struct ini_entry {
    const char *key, *value;
    int line;
};

/* `[merchant acme]` has the kind "merchant", in lower case, and the name "acme". */
struct ini_section {
    const char *kind, *name;
    int line;
    struct ini_entry *entries;
    size_t count;
};

struct ini_file {
    struct arena *arena;
    const char *path;
    struct ini_section *sections;
    size_t count;
};

bool ini_file_read(struct arena *arena, const char *path, struct ini_file *file, struct error *err);

/* Reads the file, and gives each section to `take` until that fails. */
typedef bool ini_section_fn(const struct ini_file *file, const struct ini_section *section,
                            void *arg, struct error *err);
bool ini_file_each(struct arena *arena, const char *path, ini_section_fn *take, void *arg,
                   struct error *err);

/* Puts the file and line before what `err` says, and is false. */
#define FAIL_AT(file, line, err) FAIL_WITHIN(err, "%s:%d", (file)->path, line)

/* Takes a relative path to start at the file's directory. */
const char *ini_file_path(const struct ini_file *file, const char *path);

enum ini_type {
    INI_TEXT,     /* const char * */
    INI_PATH,     /* const char *, by way of ini_file_path() */
    INI_DURATION, /* int64_t milliseconds, above 0 */
    INI_COUNT,    /* uint64_t, above 0 */
};

/* A list of these ends with one that has no name. */
struct ini_key {
    const char *name;
    enum ini_type type;
    bool required;
    size_t offset;
};

/* Stores each entry in `target`. Keys match in any case, and with '_' for '-'. One that is unknown,
 * repeated, empty or missing is an error. */
bool ini_section_fill(const struct ini_file *file, const struct ini_section *section,
                      const struct ini_key *keys, void *target, struct error *err);

#endif
