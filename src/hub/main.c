/* soapdish-hub's command line. */
#include "base/descriptor.h"
#include "base/flags.h"
#include "http/client.h"
#include "hub/server.h"

#include <stdio.h>
#include <stdlib.h>

static const char usage[] =
    "usage: soapdish-hub [--listen HOST:PORT] --config FILE --state DIR\n"
    "\n"
    "Keeps a catalog that merchants push to, and tells each client when its queries change.\n"
    "\n"
    "  --listen HOST:PORT  default 127.0.0.1:8471; port 0 picks one\n"
    "  --config FILE       the merchants and their secrets\n"
    "  --state DIR         where used sequence numbers and order keys are kept\n";

int main(int argc, char **argv)
{
    const char *listen = "127.0.0.1:8471", *config = NULL, *state = NULL;
    const struct flag flags[] = {
        {"listen", .value = &listen},
        {"config", .value = &config, .required = true},
        {"state", .value = &state, .required = true},
        {0},
    };
    flags_read(&(struct program){"soapdish-hub", usage, flags}, argc, argv);
    descriptor_raise_limit(); /* each client's stream takes one */
    client_init();

    struct arena arena = {0};
    struct hub_settings settings;
    struct address address;
    struct error err;
    bool usable =
        address_parse(listen, &address, &err) && hub_settings_read(&arena, config, &settings, &err);
    bool ok = usable && hub_serve(&settings, address, state, &err);
    if (!ok)
        fprintf(stderr, "soapdish-hub: %s\n", err.text);
    arena_free(&arena);
    return ok ? EXIT_SUCCESS : usable ? EXIT_FAILURE : EXIT_BAD_USAGE;
}
