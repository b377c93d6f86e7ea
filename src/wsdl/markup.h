/* Where elements and attributes sit in a document's own text, which libxml2 does not record. It is
 * for exact line numbers, and for edits that leave every other byte alone.
 *
 * The text must have parsed already. Results live in the arena passed in. No shared state. */
#ifndef WSDL_MARKUP_H
#define WSDL_MARKUP_H

#include "base/xml.h"

struct markup {
    struct str text;      /* in an encoding that extends ASCII */
    struct str mark;      /* the byte-order mark, if any */
    const char *encoding; /* what `text` was converted from, or NULL */
};

struct markup markup_open(struct arena *arena, struct str bytes);
/* The bytes of `text` in the encoding that `markup` came in. */
struct str markup_encode(struct arena *arena, const struct markup *markup, struct str text);

/* These return pieces of markup->text, which are empty if there is no such thing. */

/* From the '<' to the end of the last attribute. */
struct str markup_start_tag(const struct markup *markup, const xmlNode *element);
/* The same for the first element in `rest`, which it moves past. Start with all the text. */
struct str markup_next_start_tag(struct str *rest);
/* From the name to the closing quote. */
struct str markup_attribute(struct str start_tag, const xmlAttr *attribute);

long markup_line(const struct markup *markup, struct str piece);

#endif
