/* `check`: the mistakes in a WSDL's annotations. */
#include "wsdl/check.h"
#include "cli/commands.h"
#include "cli/print.h"
#include "cli/wsdl_file.h"

bool command_check(const struct options *options, struct error *err)
{
    const char *path = options->operands.items[0];
    struct wsdl wsdl;
    if (!wsdl_file_load(options, path, &wsdl, err))
        return false;
    wsdl_check(&wsdl);
    size_t mistakes = 0;
    for (size_t i = 0; i < wsdl.problems.count; i++) {
        const struct problem *problem = &wsdl.problems.items[i];
        mistakes += problem->severity == MISTAKE;
        print_line("%s%s", problem->text, problem->severity == MISTAKE ? "" : " (warning)");
    }
    fflush(stdout);
    return !mistakes || FAIL(err, "%zu mistake%s found", mistakes, mistakes == 1 ? "" : "s");
}
