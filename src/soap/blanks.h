/* Where a request's bytes hold text that differs with each message and is no part of its key: the
 * MessageID, timestamps, nonces and password digests. Any other filling of the same length gives a
 * request with the same key, which can thus be known without parsing.
 *
 * Blanks are offsets, and own nothing. No shared state. */
#ifndef SOAP_BLANKS_H
#define SOAP_BLANKS_H

#include "soap/envelope.h"

#define MOST_BLANKS 8

struct blank {
    uint32_t at, len;
};

struct blanks {
    struct blank items[MOST_BLANKS];
    uint32_t count;
    uint32_t message_id; /* its place in `items`, from 1; or 0 */
};

/* Whether the text may fill a blank: none of its characters means anything to XML. */
bool blank_takes(struct str text);
/* Finds none unless it can be sure of them all. The caller sees to it that no XPath looks at the
 * Header. */
struct blanks blanks_of(const struct envelope *envelope);
/* Where the text is the whole content of an element, if that is so in just one place. */
bool blank_find(struct str xml, struct str text, struct blank *blank);

#endif
