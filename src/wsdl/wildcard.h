/* Something to put where a schema demands an xs:any. It lives in the schema's arena.
 * No shared state. */
#ifndef WSDL_WILDCARD_H
#define WSDL_WILDCARD_H

#include "wsdl/schema.h"

/* The `attempt`th element, from 0, that `wildcard` admits. False if there are no more. */
bool wildcard_candidate(struct schema schema, struct definition wildcard, size_t attempt,
                        struct declaration *candidate);

#endif
