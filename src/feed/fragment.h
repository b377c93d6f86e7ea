/* Single elements as text. Results live in the arena passed in. No shared state. */
#ifndef FEED_FRAGMENT_H
#define FEED_FRAGMENT_H

#include "base/xml.h"

/* In UTF-8, declaring every namespace that it uses, so that it can go into another document. */
struct str fragment_write(struct arena *arena, xmlNode *element);
/* The root of what fragment_write() wrote; NULL if it is ill-formed. */
xmlNode *fragment_read(struct arena *arena, struct str text);

#endif
