/* Addresses as people and feeds write them. No shared state. */
#ifndef FEED_ADDRESS_H
#define FEED_ADDRESS_H

#include "http/url.h"

/* As url_parse(), but gives the URL that a reader would ask for: with no fragment, and with spaces
 * and what is not ASCII escaped. */
bool feed_address(struct arena *arena, const char *text, struct url *url, struct error *err);

#endif
