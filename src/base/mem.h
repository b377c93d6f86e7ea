/* Heap allocation that does not fail.
 *
 * Whatever a peer can make large sits in a capped buffer (buf.h). If memory runs out even so, the
 * process ends: every acknowledged write is on disk already, so that loses nothing. */
#ifndef BASE_MEM_H
#define BASE_MEM_H

#include <stddef.h>

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define CONTAINER(ptr, type, member) ((type *)(void *)((char *)(ptr)-offsetof(type, member)))
#define PRINTF_LIKE(format_at, args_at) __attribute__((format(printf, format_at, args_at)))

/* Returns `ptr`, or ends the process if it is NULL. For other libraries' allocators. */
void *must(void *ptr) __attribute__((returns_nonnull));

/* The caller frees these with free(). xalloc() zeroes. */
void *xalloc(size_t size) __attribute__((returns_nonnull));
void *xresize(void *ptr, size_t count, size_t size) __attribute__((returns_nonnull));
char *xstrdup(const char *text) __attribute__((returns_nonnull));

/* Sets up the allocator of the C library, if it can be. Call it before starting threads. */
void mem_tune(size_t busy_threads);
/* Returns freed memory to the system, where the C library would keep it for each thread. */
void mem_trim(void);

#endif
