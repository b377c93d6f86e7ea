/* soapdish-merchant's command line. */
#include "base/flags.h"
#include "http/client.h"
#include "merchant/database.h"
#include "merchant/wrapper.h"

#include <stdio.h>
#include <stdlib.h>

static const char usage[] =
    "usage: soapdish-merchant --config FILE [--print | --install | --uninstall]\n"
    "\n"
    "Installs triggers in a merchant's database, and pushes what they report to a soapdish-hub.\n"
    "\n"
    "  --config FILE       the hub, the database and the mapping table\n"
    "  --print             only show what it would send; this changes nothing\n"
    "  --install           only install the triggers and their outbox\n"
    "  --uninstall         remove them\n";

typedef bool errand_fn(struct database *, struct error *);

static bool print_rows(struct database *database, struct error *err)
{
    struct arena arena = {0};
    struct batch batch = {.arena = &arena};
    bool ok = database_read(database, &batch, NULL, err);
    for (size_t i = 0; ok && i < batch.count; i++) {
        json_t *change = change_to_json(batch.changes[i]);
        json_dumpf(change, stdout, JSON_COMPACT);
        putchar('\n');
        json_decref(change);
    }
    batch_free(&batch);
    arena_free(&arena);
    return ok && (fflush(stdout) == 0 || FAIL_ERRNO(err, "cannot print"));
}

static bool run_errand(const struct wrapper_settings *settings, errand_fn *errand,
                       struct error *err)
{
    struct database *database = database_open(settings, err);
    bool ok = database && errand(database, err);
    database_close(database);
    return ok;
}

int main(int argc, char **argv)
{
    const char *config = NULL;
    bool print = false, install = false, uninstall = false;
    const struct flag flags[] = {
        {"config", .value = &config, .required = true},
        {"print", .given = &print},
        {"install", .given = &install},
        {"uninstall", .given = &uninstall},
        {0},
    };
    flags_read(&(struct program){"soapdish-merchant", usage, flags}, argc, argv);
    errand_fn *errand = print       ? print_rows
                        : install   ? database_install
                        : uninstall ? database_uninstall
                                    : NULL;
    client_init();

    struct arena arena = {0};
    struct wrapper_settings settings;
    struct error err;
    bool usable = (print + install + uninstall <= 1 ||
                   FAIL(&err, "give only one of --print, --install and --uninstall")) &&
                  wrapper_settings_read(&arena, config, &settings, &err);
    bool ok =
        usable && (errand ? run_errand(&settings, errand, &err) : wrapper_run(&settings, &err));
    if (!ok)
        fprintf(stderr, "soapdish-merchant: %s\n", err.text);
    arena_free(&arena);
    return ok ? EXIT_SUCCESS : usable ? EXIT_FAILURE : EXIT_BAD_USAGE;
}
