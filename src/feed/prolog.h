/* What comes before a document's root: declarations, comments, and whatever a script printed by
 * mistake. Results point into the text. All functions are pure. */
#ifndef FEED_PROLOG_H
#define FEED_PROLOG_H

#include "base/xml.h"
#include "feed/tag.h"

struct prolog {
    size_t len;
    struct tag root; /* which starts at `len` */
};

/* `text` is in an encoding that includes ASCII, and may be only a beginning. */
enum xml_sniff prolog_scan(struct str text, struct prolog *prolog);

#endif
