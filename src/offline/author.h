/* Whether two calls with one identity are also by one user.
 *
 * Identity covers HTTP's and WS-Security's credentials. Services have others, in SOAP headers, in
 * the query and in the Body. A cache key has all of those, but a read and a write never share a
 * key, so here they are compared. The arena is only for scratch. No shared state. */
#ifndef OFFLINE_AUTHOR_H
#define OFFLINE_AUTHOR_H

#include "offline/call.h"

/* Whether `reader` presents all that `writer` did, and so may be shown that write. */
bool author_is_same(struct arena *arena, const struct call *writer, const struct call *reader,
                    const struct rules *rules);

/* Whether a parameter's name says that it proves who is calling. */
bool author_names_secret(struct arena *arena, const char *name);

#endif
