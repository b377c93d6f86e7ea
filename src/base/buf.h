/* A growing byte buffer with a cap. It remembers an overflow, so a run of appends needs one check.
 *
 * A zeroed buf is empty and ready. It owns its bytes until buf_free(), and keeps a NUL after them.
 * One thread at a time. */
#ifndef BASE_BUF_H
#define BASE_BUF_H

#include "base/mem.h"
#include "base/str.h"

#include <stdarg.h>

#define BUF_DEFAULT_LIMIT ((size_t)256 << 20)

struct buf {
    char *data;
    size_t len, capacity;
    size_t limit;  /* 0 means BUF_DEFAULT_LIMIT */
    bool overflow; /* an append was refused, as is every later one */
};

void buf_add(struct buf *buf, const void *bytes, size_t len);
void buf_add_str(struct buf *buf, struct str s);
void buf_add_text(struct buf *buf, const char *text);
void buf_printf(struct buf *buf, const char *format, ...) PRINTF_LIKE(2, 3);
void buf_vprintf(struct buf *buf, const char *format, va_list args) PRINTF_LIKE(2, 0);
/* Appends `s` with control characters other than those in `allowed` written as \xNN. */
void buf_add_printable(struct buf *buf, struct str s, const char *allowed);

/* Discards the first `len` bytes. */
void buf_shift(struct buf *buf, size_t len);

/* Keeps its memory. */
void buf_clear(struct buf *buf);
/* Valid until the buffer next changes. Never NULL. */
struct str buf_str(const struct buf *buf);
void buf_free(struct buf *buf);

#endif
