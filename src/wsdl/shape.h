/* A reply with the shape of an earlier one, for a service that has no WSDL.
 * What it adds belongs to the reply. No shared state. */
#ifndef WSDL_SHAPE_H
#define WSDL_SHAPE_H

#include "soap/envelope.h"

/* Adds to the Body of `reply` the elements of `earlier`, which may have been another user's. So no
 * value is kept but a word for success: each is that of the same name in `request`, which may be
 * NULL, or a blank of the same kind. */
void shape_copy(struct envelope *reply, const xmlNode *earlier, const xmlNode *request);

#endif
