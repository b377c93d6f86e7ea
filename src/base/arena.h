/* Memory and cleanups that all end together, so that error paths can just return.
 *
 * A zeroed arena is ready. What it hands out lives until arena_free(). One thread at a time. */
#ifndef BASE_ARENA_H
#define BASE_ARENA_H

#include "base/buf.h"

struct arena {
    struct arena_block *blocks;
    struct arena_cleanup *cleanups;
    char *spare;
    size_t spare_len;
};

#define ARENA_NEW(arena, type) ((type *)arena_alloc(arena, sizeof(type)))

/* Zeroed, and aligned for any type. */
void *arena_alloc(struct arena *arena, size_t size) __attribute__((returns_nonnull));

/* Makes room for one more element in an array of `count`, and returns the array, which may have
 * moved. The array must start as NULL and grow through this function alone. */
void *arena_extend(struct arena *arena, void *array, size_t count, size_t size)
    __attribute__((returns_nonnull));

/* A copy of `s` that ends in NUL. */
char *arena_text(struct arena *arena, struct str s) __attribute__((returns_nonnull));
struct str arena_copy(struct arena *arena, struct str s);
char *arena_printf(struct arena *arena, const char *format, ...) PRINTF_LIKE(2, 3);
/* For the path that every request takes, where printf would cost as much as all else. */
#define ARENA_JOIN(arena, ...)                                                                     \
    arena_join(arena, (struct str[]){__VA_ARGS__}, COUNT(((struct str[]){__VA_ARGS__})))
char *arena_join(struct arena *arena, const struct str *parts, size_t count);
char *arena_number(struct arena *arena, const char *prefix, int64_t number);

/* Takes over the bytes of `buf` and leaves it empty. They end in NUL. */
struct str arena_adopt(struct arena *arena, struct buf *buf);

/* A list of texts that grows in an arena. It borrows the texts. */
struct words {
    const char **items;
    size_t count;
};

void words_add(struct arena *arena, struct words *words, const char *word);

/* arena_free() will call `cleanup(arg)`; the latest registered runs first. */
void arena_defer(struct arena *arena, void (*cleanup)(void *), void *arg);

/* Leaves the arena empty and usable. */
void arena_free(struct arena *arena);

#endif
