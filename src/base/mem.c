#include "base/mem.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void *must(void *ptr)
{
    if (!ptr) {
        fputs("soapdish: out of memory\n", stderr);
        abort();
    }
    return ptr;
}

void *xalloc(size_t size)
{
    return must(calloc(1, size ? size : 1));
}

void *xresize(void *ptr, size_t count, size_t size)
{
    return must(reallocarray(ptr, count ? count : 1, size));
}

char *xstrdup(const char *text)
{
    return must(strdup(text));
}
