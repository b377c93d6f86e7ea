/* Base64, on GnuTLS. Results live in the arena passed in, and end in NUL. No shared state. */
#ifndef BASE_BASE64_H
#define BASE_BASE64_H

#include "base/arena.h"

/* On one line. */
struct str base64_encode(struct arena *arena, struct str bytes);
/* Skips white space. */
bool base64_decode(struct arena *arena, struct str text, struct str *bytes);

#endif
