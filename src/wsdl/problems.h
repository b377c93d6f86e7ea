/* What is wrong with a WSDL, gathered so that all of it can be told at once. A list lives in its
 * arena. One thread at a time. */
#ifndef WSDL_PROBLEMS_H
#define WSDL_PROBLEMS_H

#include "base/arena.h"

enum severity {
    FLAW,    /* a warning: in the service's own description, or an annotation to look at */
    MISTAKE, /* an error: in an annotation, or a file that is not well-formed */
};

struct problem {
    enum severity severity;
    const char *text; /* starts with "file:line: " */
};

struct problems {
    struct arena *arena;
    struct problem *items;
    size_t count;
};

/* Ignores one that is listed already, as when two bindings share an operation. */
void problems_add(struct problems *problems, enum severity severity, const char *format, ...)
    PRINTF_LIKE(3, 4);

#endif
