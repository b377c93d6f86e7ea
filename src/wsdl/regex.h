/* The regular expressions of xs:pattern: libxml2 matches them, and this writes texts that fit.
 * Safe from any thread. */
#ifndef WSDL_REGEX_H
#define WSDL_REGEX_H

#include "base/arena.h"

/* A pattern that does not compile forbids nothing. */
bool regex_allows(const char *pattern, const char *text);

/* All zero asks for the shortest text from the first alternatives. */
struct regex_wish {
    size_t alternative; /* which to take wherever there are several; wraps round */
    bool mixed;    /* take `alternative` digit by digit, so that each group chooses for itself */
    size_t extra;  /* how many optional repetitions to make, the earliest first */
    bool distinct; /* spell out `number`, so that different numbers give different texts */
    uint64_t number;
    char favourite; /* a letter or digit to write wherever it fits, or 0 */
};

/* Lives in `arena`. It matches unless the pattern has a class that no common character fits. */
const char *regex_sample(struct arena *arena, const char *pattern, struct regex_wish wish);

#endif
