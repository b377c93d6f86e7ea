/* Repairs the text of an XML document, so that libxml2 can read it strictly. Its own recovery
 * mode will not do: that drops text after a bare '&', and nests every later item in one that has
 * an unclosed <br>.
 *
 * The document lives in the arena passed in. No shared state. */
#ifndef FEED_MEND_H
#define FEED_MEND_H

#include "base/xml.h"

/* Like xml_parse(), for a source of any quality. The tree has no DOCTYPE, comments or processing
 * instructions, but lines keep their numbers. NULL if the root is never closed. Linear time. */
xmlDoc *mend_and_parse(struct arena *arena, const struct xml_source *source, struct error *err);

#endif
