/* Made-up values that a simple type accepts. The same input always gives the same value. Results
 * live in the arena passed in. Safe from any thread. */
#ifndef WSDL_SAMPLE_H
#define WSDL_SAMPLE_H

#include "wsdl/simple_type.h"

/* The least remarkable value: zero, false, empty. */
const char *sample_plain(struct arena *arena, const struct simple_type *type);

/* Other plain values, mostly a different one for each `index`. NULL if none is found. */
const char *sample_variant(struct arena *arena, const struct simple_type *type, size_t index);

/* A value that reads as success, or NULL if the type has none. */
const char *sample_success(struct arena *arena, const struct simple_type *type);

/* An ID that a server is unlikely to assign. Seeds give different IDs for as long as the type has
 * room: an xs:int has room for 536 million consecutive seeds, a string or a GUID for all. */
const char *sample_unique(struct arena *arena, const struct simple_type *type, uint64_t seed);
/* Whether such IDs are long enough not to turn up in a message by chance. */
bool sample_has_room(struct arena *arena, const struct simple_type *type);

#endif
