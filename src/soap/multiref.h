/* SOAP encoding's references between the elements of a message.
 * Copies belong to the envelope. One thread at a time for each. */
#ifndef SOAP_MULTIREF_H
#define SOAP_MULTIREF_H

#include "soap/envelope.h"

/* Copies each value in the Body to the places that refer to it. Qualified names must have been
 * expanded, and the result is not fit to be sent.
 *
 * False, with the tree unchanged, if references have to stay: they are cyclic or too many, a
 * header makes one, or a copy would lose something that the message says. */
bool multiref_inline(struct envelope *envelope);

#endif
