#include "base/buf.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool reserve(struct buf *buf, size_t extra)
{
    size_t limit = buf->limit ? buf->limit : BUF_DEFAULT_LIMIT;
    if (buf->overflow || extra > limit - buf->len) {
        buf->overflow = true;
        return false;
    }
    size_t needed = buf->len + extra + 1;
    if (!buf->data || needed > buf->capacity) {
        size_t doubled = buf->capacity ? buf->capacity * 2 : 128;
        buf->capacity = doubled > needed ? doubled : needed;
        buf->data = xresize(buf->data, buf->capacity, 1);
    }
    return true;
}

void buf_add(struct buf *buf, const void *bytes, size_t len)
{
    if (len == 0 || !reserve(buf, len))
        return;
    memcpy(buf->data + buf->len, bytes, len);
    buf->len += len;
    buf->data[buf->len] = '\0';
}

void buf_add_str(struct buf *buf, struct str s)
{
    buf_add(buf, s.ptr, s.len);
}

void buf_add_text(struct buf *buf, const char *text)
{
    buf_add_str(buf, str_of(text));
}

void buf_vprintf(struct buf *buf, const char *format, va_list args)
{
    char small[256];
    va_list copy;
    va_copy(copy, args);
    int len = vsnprintf(small, sizeof small, format, copy);
    va_end(copy);
    if (len <= 0 || !reserve(buf, (size_t)len))
        return;
    if ((size_t)len < sizeof small)
        memcpy(buf->data + buf->len, small, (size_t)len + 1);
    else
        vsnprintf(buf->data + buf->len, (size_t)len + 1, format, args);
    buf->len += (size_t)len;
}

void buf_printf(struct buf *buf, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    buf_vprintf(buf, format, args);
    va_end(args);
}

/* U+0080 to U+009F, which terminals obey too. */
static bool is_in_c1_control(struct str s, size_t at)
{
    size_t start = at && s.ptr[at - 1] == '\xc2' ? at - 1 : at;
    return start + 1 < s.len && s.ptr[start] == '\xc2' && (s.ptr[start + 1] & 0xe0) == 0x80;
}

void buf_add_printable(struct buf *buf, struct str s, const char *allowed)
{
    size_t start = 0;
    for (size_t i = 0; i < s.len; i++) {
        unsigned char c = (unsigned char)s.ptr[i];
        bool is_control = c < 0x80 ? c < 0x20 || c == 0x7f : is_in_c1_control(s, i);
        if (!is_control || (c && strchr(allowed, c)))
            continue;
        buf_add(buf, s.ptr + start, i - start);
        buf_printf(buf, "\\x%02x", c);
        start = i + 1;
    }
    buf_add_str(buf, str_from(s, start));
}

void buf_shift(struct buf *buf, size_t len)
{
    if (len == 0)
        return;
    buf->len -= len;
    memmove(buf->data, buf->data + len, buf->len + 1);
}

void buf_clear(struct buf *buf)
{
    buf_shift(buf, buf->len);
}

struct str buf_str(const struct buf *buf)
{
    return (struct str){buf->data ? buf->data : "", buf->len};
}

void buf_free(struct buf *buf)
{
    free(buf->data);
    *buf = (struct buf){.limit = buf->limit};
}
