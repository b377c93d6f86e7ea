#include "base/mem.h"

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#if defined HAVE_MALLOPT || defined __GLIBC__
#include <malloc.h>
#endif

#define HEAP_SLACK (512 << 10)
#define BACKGROUND_HEAPS 3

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

void mem_tune(size_t busy_threads)
{
#ifdef HAVE_MALLOPT
    /* With less, a worker's heap shrinks and grows again on every turn of its loop. With more, each
     * heap stays as large as at its busiest moment, since malloc_trim() leaves the slack alone. */
    mallopt(M_TOP_PAD, HEAP_SLACK);
    /* Else each new thread of a pool gets a heap of its own, long after the start. */
    mallopt(M_ARENA_MAX, (int)busy_threads + BACKGROUND_HEAPS);
    /* Else small free blocks are merged in bursts, when they have left the processor's cache. */
    mallopt(M_MXFAST, 0);
#else
    (void)busy_threads;
#endif
}

void mem_trim(void)
{
#ifdef __GLIBC__
    malloc_trim(0);
#endif
}
