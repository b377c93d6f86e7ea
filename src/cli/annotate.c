/* `annotate`: a WSDL with proposed annotations. */
#include "wsdl/annotate.h"
#include "base/file.h"
#include "cli/commands.h"
#include "cli/print.h"
#include "cli/wsdl_file.h"
#include "wsdl/check.h"

#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

/* The result, as if it lay beside the original. */
struct draft {
    const char *location;
    struct str bytes;
    const struct document_source *others;
};

static bool read_draft(void *arg, struct arena *arena, const char *location, struct str *bytes,
                       struct error *err)
{
    const struct draft *draft = arg;
    *bytes = draft->bytes;
    return text_equal(location, draft->location) ||
           draft->others->read(draft->others->arg, arena, location, bytes, err);
}

/* Annotations that were kept may not suit this version of the WSDL. */
static void check_draft(const struct options *options, const char *path, struct str bytes)
{
    const char *name =
        arena_printf(options->arena, "%s%s", path, location_is_url(path) ? "" : " (annotated)");
    struct draft draft = {name, bytes, wsdl_file_source(options, path)};
    struct wsdl wsdl;
    if (!wsdl_load(options->arena, &(struct document_source){read_draft, &draft}, name, &wsdl,
                   NULL))
        return;
    wsdl_check(&wsdl);
    wsdl_file_complain(&wsdl.problems, MISTAKE);
}

static void summarise(const struct annotated *result)
{
    const size_t *proposed = result->proposed;
    print_error("proposed %zu query, %zu set, %zu replace, %zu delete and %zu undefined; "
                "kept the annotations of %zu",
                proposed[TYPE_QUERY], proposed[TYPE_SET], proposed[TYPE_REPLACE],
                proposed[TYPE_DELETE], proposed[TYPE_UNDEFINED], result->kept);
}

static bool is_same_file(const char *path, const char *other)
{
    struct stat one, two;
    return other && stat(path, &one) == 0 && stat(other, &two) == 0 && one.st_dev == two.st_dev &&
           one.st_ino == two.st_ino;
}

/* In one step, so that a full disk cannot cost the only copy. Its mode and symbolic links stay. */
static bool replace_input(const char *path, mode_t mode, struct str result, struct error *err)
{
    char target[PATH_MAX];
    if (!realpath(path, target) || access(target, W_OK) != 0)
        return FAIL_ERRNO(err, "cannot write %s", path);
    return file_replace(AT_FDCWD, target, result, true, err) &&
           (chmod(target, mode) == 0 || FAIL_ERRNO(err, "cannot restore the mode of %s", path));
}

/* Annotations that somebody has reviewed must not go without a trace. */
static bool back_up(struct arena *arena, const char *path, struct str result, struct error *err)
{
    struct stat info;
    struct str old;
    if (!file_read(arena, AT_FDCWD, path, &old, NULL) || !old.len || str_equal(old, result))
        return true;
    const char *copy = arena_printf(arena, "%s.bak", path);
    for (int number = 2; lstat(copy, &info) == 0; number++)
        copy = arena_printf(arena, "%s.bak%d", path, number);
    if (!print_or_save(copy, old, err))
        return false;
    print_error("%s is replaced, and what it held is now in %s; to carry its annotations over, "
                "run this again with --merge on that file",
                path, copy);
    return true;
}

static bool write_result(const struct options *options, struct str result, struct error *err)
{
    const char *path = options->output;
    struct stat info;
    if (!path || text_equal(path, "-") || stat(path, &info) != 0 || !S_ISREG(info.st_mode))
        return print_or_save(path, result, err);
    if (is_same_file(path, options->operands.items[0]) || is_same_file(path, options->merge))
        return replace_input(path, info.st_mode & 0777, result, err);
    return back_up(options->arena, path, result, err) && print_or_save(path, result, err);
}

bool command_annotate(const struct options *options, struct error *err)
{
    const char *path = options->operands.items[0];
    struct wsdl wsdl, old;
    struct annotated result;
    if (!wsdl_file_load(options, path, &wsdl, err) ||
        (options->merge && !wsdl_file_load(options, options->merge, &old, err)) ||
        !annotate(options->arena, &wsdl, options->merge ? &old : NULL, &result, err) ||
        !write_result(options, result.bytes, err))
        return false;
    wsdl_file_complain(&wsdl.problems, FLAW);
    if (options->merge)
        check_draft(options, path, result.bytes);
    else
        wsdl_file_complain(&wsdl.problems, MISTAKE);
    summarise(&result);
    return true;
}
