#include "base/log.h"

#include "base/clock.h"
#include "base/json.h"

#include <stdio.h>

#define LONGEST_MESSAGE 2000

static const char *const level_names[] = {"error", "warn", "info", "debug"};
static enum log_level threshold = LOG_INFO;
static enum log_format style = LOG_TEXT;

void log_configure(enum log_level level, enum log_format format)
{
    threshold = level;
    style = format;
}

bool log_enabled(enum log_level level)
{
    return level <= threshold;
}

bool log_takes_fields(void)
{
    return style == LOG_JSON;
}

static struct str as_text(struct arena *arena, enum log_level level, struct str message)
{
    struct buf line = {0};
    buf_printf(&line, "%s %-5s ", time_as_iso(clock_wall()).text, level_names[level]);
    buf_add_printable(&line, message, "");
    buf_add_text(&line, "\n");
    return arena_adopt(arena, &line);
}

static struct str as_json(struct arena *arena, enum log_level level, json_t *fields,
                          struct str message)
{
    json_t *line = json_adopt(arena, json_pack("{ss ss so}", "time", time_as_iso(clock_wall()).text,
                                               "level", level_names[level], "message",
                                               json_text(arena_text(arena, message))));
    if (fields)
        json_object_update(line, fields);
    return json_to_text(arena, line, JSON_COMPACT | JSON_ENSURE_ASCII);
}

void log_event(enum log_level level, json_t *fields, struct str message)
{
    struct arena arena = {0};
    message = str_upto(message, LONGEST_MESSAGE);
    struct str line = style == LOG_JSON ? as_json(&arena, level, fields, message)
                                        : as_text(&arena, level, message);
    fwrite(line.ptr, 1, line.len, stderr);
    json_decref(fields);
    arena_free(&arena);
}

void log_line(enum log_level level, const char *format, ...)
{
    if (!log_enabled(level))
        return;
    struct buf message = {0};
    va_list args;
    va_start(args, format);
    buf_vprintf(&message, format, args);
    va_end(args);
    log_event(level, NULL, buf_str(&message));
    buf_free(&message);
}
