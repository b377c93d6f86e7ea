/* Compares annotations with the messages that they speak of.
 * Findings live in the WSDL's arena. One thread at a time for each WSDL. */
#ifndef WSDL_CHECK_H
#define WSDL_CHECK_H

#include "wsdl/wsdl.h"

/* Adds to the WSDL's problems those that loading does not look for. The proxy can run with any of
 * them, though not as their author meant. */
void wsdl_check(struct wsdl *wsdl);

#endif
