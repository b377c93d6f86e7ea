/* Rewrites a request's tree so that what it means no longer depends on how it was spelt:
 *   - qualified names in xsi:type and its kin become {namespace}name;
 *   - a reference to an attachment becomes a digest of the attachment;
 *   - a multi-ref value is copied to each place that refers to it.
 * The result is for keys and XPath, and must not be sent. One thread at a time for each tree. */
#ifndef SOAP_NORMALISE_H
#define SOAP_NORMALISE_H

#include "soap/envelope.h"

struct normalised {
    struct digest unreferenced; /* of the attachments that nothing refers to, in order */
    /* References remain; see multiref_inline(). A part of the Body then does not stand for its own
     * value, and only the whole may be keyed. */
    bool tangled;
};

struct normalised envelope_normalise(struct envelope *envelope);

#endif
