/* Text whose encoding is mislabelled as often as not. No shared state. */
#ifndef FEED_CHARSET_H
#define FEED_CHARSET_H

#include "base/arena.h"

/* An XML document as valid UTF-8 without a byte-order mark, in the arena or within `bytes`.
 * `label` is the charset from HTTP, or NULL. */
struct str charset_decode(struct arena *arena, struct str bytes, const char *label);

#endif
