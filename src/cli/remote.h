/* Calls to the API of the proxy that runs on the state directory. For the main thread. */
#ifndef CLI_REMOTE_H
#define CLI_REMOTE_H

#include "cli/print.h"

/* The HOST:PORT at which this machine reaches it, never a wildcard, and its token. Both live in the
 * options' arena. */
bool remote_find(const struct options *options, const char **address, const char **token,
                 struct error *err);

struct remote_call {
    const char *method;
    const char *path; /* after "api/" */
    json_t *body;     /* or NULL; the call takes it over */
};

/* Blocks. The value lives in the options' arena; NULL on failure. */
json_t *remote_ask(const struct options *options, struct remote_call call, struct error *err);
/* Asks, and prints the answer as print_report() does. */
bool remote_show(const struct options *options, struct remote_call call, show_fn *show,
                 struct error *err);

/* `prefix`, a slash, and the first operand as one segment of a path. */
const char *remote_path(const struct options *options, const char *prefix);

#endif
