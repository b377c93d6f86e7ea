/* Items from before a feed changed its format. The result lives in the arena passed in. No shared
 * state. */
#ifndef FEED_CONVERT_H
#define FEED_CONVERT_H

#include "feed/history.h"

/* The entry's element in `format`. It keeps its ID, title, link, date, summary, content, author,
 * enclosures and extensions. */
struct str convert_entry(struct arena *arena, const struct history_entry *entry,
                         enum feed_format format);

#endif
