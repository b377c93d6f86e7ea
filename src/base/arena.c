#include "base/arena.h"

#include <stdlib.h>
#include <string.h>

/* AddressSanitizer sees an overrun only if each allocation is a block of its own. */
#ifndef __has_feature
#define __has_feature(name) 0 /* NOLINT: older GCC lacks it, as older clang lacks the other */
#endif
#if defined __SANITIZE_ADDRESS__ || __has_feature(address_sanitizer)
#define BLOCK_SIZE 0
#else
#define BLOCK_SIZE 4000
#endif

struct arena_block {
    struct arena_block *next;
    max_align_t bytes[];
};

struct arena_cleanup {
    struct arena_cleanup *next;
    void (*run)(void *);
    void *arg;
};

static char *add_block(struct arena *arena, size_t size)
{
    struct arena_block *block = must(malloc(sizeof *block + size));
    block->next = arena->blocks;
    arena->blocks = block;
    return (char *)block->bytes;
}

/* Not zeroed. */
static char *take(struct arena *arena, size_t size)
{
    size_t align = _Alignof(max_align_t);
    size_t padded = (size / align + 1) * align;
    if (padded > BLOCK_SIZE / 4)
        return add_block(arena, size);
    if (padded > arena->spare_len) {
        arena->spare = add_block(arena, BLOCK_SIZE);
        arena->spare_len = BLOCK_SIZE;
    }
    arena->spare += padded;
    arena->spare_len -= padded;
    return arena->spare - padded;
}

void *arena_alloc(struct arena *arena, size_t size)
{
    return memset(take(arena, size), 0, size);
}

void *arena_extend(struct arena *arena, void *array, size_t count, size_t size)
{
    /* Capacity is implied: 8, then each power of two. */
    bool full = count >= 8 && (count & (count - 1)) == 0;
    if (array && !full)
        return array;
    void *larger = arena_alloc(arena, (count ? count * 2 : 8) * size);
    return array ? memcpy(larger, array, count * size) : larger;
}

char *arena_text(struct arena *arena, struct str s)
{
    char *copy = take(arena, s.len + 1);
    copy[s.len] = '\0';
    return s.len ? memcpy(copy, s.ptr, s.len) : copy;
}

struct str arena_copy(struct arena *arena, struct str s)
{
    return (struct str){arena_text(arena, s), s.len};
}

char *arena_printf(struct arena *arena, const char *format, ...)
{
    struct buf buf = {0};
    va_list args;
    va_start(args, format);
    buf_vprintf(&buf, format, args);
    va_end(args);
    char *text = arena_text(arena, buf_str(&buf));
    buf_free(&buf);
    return text;
}

char *arena_join(struct arena *arena, const struct str *parts, size_t count)
{
    size_t len = 0;
    for (size_t i = 0; i < count; i++)
        len += parts[i].len;
    char *text = take(arena, len + 1), *end = text;
    for (size_t i = 0; i < count; end += parts[i++].len)
        if (parts[i].len)
            memcpy(end, parts[i].ptr, parts[i].len);
    *end = '\0';
    return text;
}

char *arena_number(struct arena *arena, const char *prefix, int64_t number)
{
    char digits[24], *end = digits + sizeof digits, *start = end;
    uint64_t rest = number < 0 ? -(uint64_t)number : (uint64_t)number;
    do
        *--start = (char)('0' + rest % 10);
    while (rest /= 10);
    if (number < 0)
        *--start = '-';
    struct str number_text = {start, (size_t)(end - start)};
    return ARENA_JOIN(arena, str_of(prefix), number_text);
}

struct str arena_adopt(struct arena *arena, struct buf *buf)
{
    struct str bytes = buf_str(buf);
    arena_defer(arena, free, buf->data);
    *buf = (struct buf){.limit = buf->limit};
    return bytes;
}

void words_add(struct arena *arena, struct words *words, const char *word)
{
    words->items = arena_extend(arena, words->items, words->count, sizeof(char *));
    words->items[words->count++] = word;
}

void arena_defer(struct arena *arena, void (*cleanup)(void *), void *arg)
{
    struct arena_cleanup *entry = ARENA_NEW(arena, struct arena_cleanup);
    *entry = (struct arena_cleanup){arena->cleanups, cleanup, arg};
    arena->cleanups = entry;
}

void arena_free(struct arena *arena)
{
    for (struct arena_cleanup *entry = arena->cleanups; entry; entry = entry->next)
        entry->run(entry->arg);
    struct arena_block *block = arena->blocks;
    *arena = (struct arena){0};
    while (block) {
        struct arena_block *next = block->next;
        free(block);
        block = next;
    }
}
