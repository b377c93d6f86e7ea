/* `har`. */
#include "replay/har.h"

#include "base/file.h"
#include "cli/commands.h"
#include "cli/print.h"
#include "replay/recorder.h"
#include "replay/redact.h"
#include "replay/tape.h"

#include <fcntl.h>

bool command_har_import(const struct options *options, struct error *err)
{
    const char *path = options->operands.items[0], *dir = options->operands.items[1];
    struct recordings recordings;
    struct str file;
    if (!file_read(options->arena, AT_FDCWD, text_equal(path, "-") ? "/dev/stdin" : path, &file,
                   err))
        return false;
    if (!har_read(options->arena, file, &recordings, err))
        return FAIL_WITHIN(err, "%s", path);
    struct recorder *recorder = recorder_open(dir, &options->rules, true, err);
    bool ok = recorder != NULL;
    for (size_t i = 0; ok && i < recordings.count; i++)
        ok = recorder_add(recorder, recorder_reserve(recorder), &recordings.items[i].request,
                          &recordings.items[i].response, err);
    ok = ok && recorder_finish(recorder, err);
    recorder_close(recorder);
    if (ok)
        print_error("imported %zu into %s", recordings.count, dir);
    return ok;
}

/* Again, for rules that are newer than the tape. The second round is for what the first learnt. */
static void redact_all(const struct options *options, struct recordings recordings)
{
    struct secrets secrets = {0};
    for (int round = 0; round < (secrets.values.count ? 2 : 1); round++)
        for (size_t i = 0; i < recordings.count; i++)
            redact_recording(options->arena, &options->rules, &secrets, &recordings.items[i]);
    secrets_free(&secrets);
}

bool command_har_export(const struct options *options, struct error *err)
{
    struct arena *arena = options->arena;
    const char *dir = options->operands.items[0], *path = options->operands.items[1];
    struct words names;
    if (!tape_list(arena, dir, &names, err))
        return false;
    struct recordings recordings = {arena_alloc(arena, names.count * sizeof(struct recording)),
                                    names.count};
    for (size_t i = 0; i < names.count; i++)
        if (!tape_read(arena, dir, names.items[i], &recordings.items[i], err))
            return false;
    redact_all(options, recordings);
    struct str har = har_write(arena, recordings);
    if (!text_equal(path, "-"))
        return file_replace_shared(AT_FDCWD, path, har, err);
    return fwrite(har.ptr, 1, har.len, stdout) == har.len ||
           FAIL_ERRNO(err, "cannot write the output");
}
