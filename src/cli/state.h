/* The state directory, and where soapdish looks when it is told of no directory.
 * Results live in the options' arena. For the main thread. */
#ifndef CLI_STATE_H
#define CLI_STATE_H

#include "cli/options.h"
#include "wsdl/library.h"

struct state {
    struct arena *arena;
    const char *dir;
    int lock;       /* once claimed */
    bool read_only; /* it could not be claimed for writing */
};

bool state_locate(const struct options *options, struct state *state, struct error *err);
const char *state_path(const struct state *state, const char *name);

/* Creates the directory if need be, and makes it this process's until that ends. */
bool state_claim(struct state *state, struct error *err);
/* Tells commands where the proxy listens, as the line in the file "lock". Empty says nowhere. */
void state_publish(const struct state *state, const char *address);
/* Whether a process has claimed it for writing. Must not be called by that process, which would
 * thereby lose its lock. */
bool state_is_claimed(const struct state *state);

/* Makes a token if there is none. It stays the same from then on. */
const char *state_token(const struct state *state);
/* One line of text in a file. */
bool state_read(const struct state *state, const char *name, const char **line, struct error *err);

/* The default directory need not exist; one that was named must. The caller releases the library.
 */
struct library *load_annotations(const struct options *options, struct error *err);

#endif
