/* One line per event on standard error. Control characters are escaped, so that no peer's text can
 * forge a line. Configure it before starting threads; the rest is safe from any thread. */
#ifndef BASE_LOG_H
#define BASE_LOG_H

#include "base/mem.h"
#include "base/str.h"

#include <jansson.h>

enum log_level {
    LOG_ERROR,
    LOG_WARN,
    LOG_INFO,
    LOG_DEBUG,
};

enum log_format {
    LOG_TEXT,
    LOG_JSON,
};

void log_configure(enum log_level level, enum log_format format);
bool log_enabled(enum log_level level);
void log_line(enum log_level level, const char *format, ...) PRINTF_LIKE(2, 3);
/* While this is on, the thread's lines are gathered, to be written together. */
void log_hold(bool hold);

/* Whether lines are JSON objects, so that fields are worth making. */
bool log_takes_fields(void);
/* Writes a line, whatever its level. Takes over `fields`, an object or NULL, whose members join
 * those of a JSON line. */
void log_event(enum log_level level, json_t *fields, struct str message);

#endif
