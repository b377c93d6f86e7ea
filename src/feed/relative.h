/* Whether a part of a feed depends on the URL that it came from. No shared state. */
#ifndef FEED_RELATIVE_H
#define FEED_RELATIVE_H

#include "base/xml.h"

/* Looks at links, and at the attributes that hold URLs, also in escaped HTML. */
bool relative_reference_in(struct arena *arena, const xmlNode *element);

#endif
