/* An error in words for the user. The caller owns it; a function that fails fills it in. */
#ifndef BASE_ERROR_H
#define BASE_ERROR_H

#include "base/mem.h"

#include <stdbool.h>

struct error {
    char text[768];
};

/* `err` may be NULL. */
void error_set(struct error *err, const char *format, ...) PRINTF_LIKE(2, 3);
/* Adds ": " and the text of errno, which it preserves. */
void error_set_errno(struct error *err, const char *format, ...) PRINTF_LIKE(2, 3);
/* Puts context and ": " before what `err` says already. */
void error_prefix(struct error *err, const char *format, ...) PRINTF_LIKE(2, 3);

/* The same as expressions that are false, for `return FAIL(err, ...)`. */
#define FAIL(...) (error_set(__VA_ARGS__), false)
#define FAIL_ERRNO(...) (error_set_errno(__VA_ARGS__), false)
#define FAIL_WITHIN(...) (error_prefix(__VA_ARGS__), false)

#endif
