/* Which fields and headers are secret by their names. Unlike masking for display, this must not err
 * towards yes: a client is given what is left. The arena is only for scratch. No shared state. */
#ifndef REPLAY_TELLTALE_H
#define REPLAY_TELLTALE_H

#include "http/headers.h"
#include "http/rules.h"

bool telltale_field(struct arena *arena, const struct rules *rules, const char *name,
                    struct str value);
/* Such a header never counts in matching. */
bool telltale_header(const struct rules *rules, const struct header *field);
/* Whether a value that has no name of its own looks like a token. */
bool telltale_value(struct str value);

#endif
