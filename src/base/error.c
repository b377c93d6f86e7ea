#include "base/error.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

PRINTF_LIKE(3, 0)
static void compose(struct error *err, const char *cause, const char *format, va_list args)
{
    if (!err)
        return;
    struct error composed;
    int len = vsnprintf(composed.text, sizeof composed.text, format, args);
    if (cause && len >= 0 && (size_t)len < sizeof composed.text)
        snprintf(composed.text + len, sizeof composed.text - (size_t)len, ": %.700s", cause);
    *err = composed;
}

void error_set(struct error *err, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    compose(err, NULL, format, args);
    va_end(args);
}

void error_set_errno(struct error *err, const char *format, ...)
{
    int code = errno;
    va_list args;
    va_start(args, format);
    compose(err, strerror(code), format, args);
    va_end(args);
    errno = code;
}

void error_prefix(struct error *err, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    compose(err, err ? err->text : NULL, format, args);
    va_end(args);
}
