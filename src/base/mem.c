#include "base/mem.h"

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef __GLIBC__
#include <malloc.h>
#endif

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
    size_t total;
    bool too_large = __builtin_mul_overflow(count ? count : 1, size, &total);
    return must(too_large ? NULL : realloc(ptr, total));
}

char *xstrdup(const char *text)
{
    return must(strdup(text));
}

void mem_trim(void)
{
#ifdef __GLIBC__
    malloc_trim(0);
#endif
}
