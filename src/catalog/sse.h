/* Reading server-sent events as a hub writes them: each field once. Pure. */
#ifndef CATALOG_SSE_H
#define CATALOG_SSE_H

#include "base/str.h"

/* These point into the input. A field that is absent is empty. */
struct sse {
    struct str id, name, data;
};

/* Takes the first event off `rest`. False, with `rest` unchanged, until that has all come. */
bool sse_cut(struct str *rest, struct sse *event);

#endif
