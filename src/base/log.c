#include "base/log.h"

#include "base/buf.h"
#include "base/clock.h"

#include <stdio.h>

static enum log_level threshold = LOG_INFO;

void log_set_level(enum log_level level)
{
    threshold = level;
}

bool log_enabled(enum log_level level)
{
    return level <= threshold;
}

void log_line(enum log_level level, const char *format, ...)
{
    static const char *const names[] = {"error", "warn", "info", "debug"};
    if (!log_enabled(level))
        return;

    struct buf message = {0}, line = {0};
    va_list args;
    va_start(args, format);
    buf_vprintf(&message, format, args);
    va_end(args);

    buf_printf(&line, "%s %-5s ", time_as_iso(clock_wall()).text, names[level]);
    buf_add_printable(&line, str_upto(buf_str(&message), 2000), "");
    buf_add_text(&line, "\n");
    fwrite(line.data, 1, line.len, stderr);
    buf_free(&message);
    buf_free(&line);
}
