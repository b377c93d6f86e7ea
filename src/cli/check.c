/* `check`: the mistakes in a WSDL's annotations. */
#include "wsdl/check.h"
#include "cli/commands.h"
#include "cli/print.h"
#include "cli/wsdl_file.h"

#include <stdlib.h>
#include <string.h>

/* Splits "file:line: message". The file's name may have colons too. */
static json_t *describe(struct arena *arena, const struct problem *problem)
{
    const char *file = "", *message = problem->text;
    long long line = 0;
    for (const char *colon = problem->text; (colon = strchr(colon, ':')); colon++) {
        size_t digits = strspn(colon + 1, "0123456789");
        if (digits && str_starts(str_of(colon + 1 + digits), ": ")) {
            file = arena_text(arena, (struct str){problem->text, (size_t)(colon - problem->text)});
            line = strtoll(colon + 1, NULL, 10);
            message = colon + digits + strlen(":: ");
            break;
        }
    }
    return json_pack("{so sI ss so}", "file", json_text(file), "line", (json_int_t)line, "severity",
                     problem->severity == MISTAKE ? "mistake" : "warning", "message",
                     json_text(message));
}

bool command_check(const struct options *options, struct error *err)
{
    const char *path = options->operands.items[0];
    struct wsdl wsdl;
    if (!wsdl_file_load(options, path, &wsdl, err))
        return false;
    wsdl_check(&wsdl);
    json_t *findings = json_adopt(options->arena, json_array());
    size_t mistakes = 0;
    for (size_t i = 0; i < wsdl.problems.count; i++) {
        const struct problem *problem = &wsdl.problems.items[i];
        mistakes += problem->severity == MISTAKE;
        if (options->json)
            json_array_append_new(findings, describe(options->arena, problem));
        else
            print_line("%s%s", problem->text, problem->severity == MISTAKE ? "" : " (warning)");
    }
    if (options->json)
        print_report(options, findings, NULL);
    fflush(stdout);
    return !mistakes || FAIL(err, "%zu mistake%s found", mistakes, mistakes == 1 ? "" : "s");
}
