#include "base/log.h"

#include "base/clock.h"
#include "base/json.h"

#include <stdio.h>

#define LONGEST_MESSAGE 2000
#define MOST_HELD 3000

static const char *const level_names[] = {"error", "warn", "info", "debug"};
static enum log_level threshold = LOG_INFO;
static enum log_format style = LOG_TEXT;
static _Thread_local bool holding;
static _Thread_local struct buf held;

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

static void add_as_text(struct buf *out, enum log_level level, struct str message)
{
    static const char *const padded[] = {" error ", " warn  ", " info  ", " debug "};
    static _Thread_local struct time_text time;
    static _Thread_local int64_t second;
    int64_t now = clock_wall();
    if (second != now / 1000)
        time = time_as_iso(now);
    second = now / 1000;
    buf_add_text(out, time.text);
    buf_add_text(out, padded[level]);
    buf_add_printable(out, message, "");
    buf_add_text(out, "\n");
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

static void flush(void)
{
    if (held.len)
        fwrite(held.data, 1, held.len, stderr);
    buf_free(&held);
}

void log_event(enum log_level level, json_t *fields, struct str message)
{
    struct arena arena = {0};
    message = str_upto(message, LONGEST_MESSAGE);
    if (style == LOG_JSON)
        buf_add_str(&held, as_json(&arena, level, fields, message));
    else
        add_as_text(&held, level, message);
    json_decref(fields);
    arena_free(&arena);
    if (!holding || held.len > MOST_HELD)
        flush();
}

void log_hold(bool hold)
{
    holding = hold;
    flush();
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
