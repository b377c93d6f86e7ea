#include "cli/config.h"

#include "base/file.h"
#include "base/text.h"
#include "cli/rule_keys.h"

#include <ctype.h>
#include <fcntl.h>
#include <ini.h>
#include <string.h>

#define LONGEST_LINE 8192

struct reader {
    struct options *options;
    struct arena *arena;
    const char *dir;
    struct str rest;
    struct str text; /* of the current line, without its comment */
    int line;
    bool new_section; /* no key has been read since the last heading */
    int rule_line;    /* where the rule being read began, or 0 */
    int failed_line;
    struct error *err;
};

/* Rules */

static bool end_rule(struct reader *reader)
{
    const struct rules *rules = &reader->options->rules;
    int line = reader->rule_line;
    reader->rule_line = 0;
    if (!line || rules->items[rules->count - 1].match)
        return true;
    reader->failed_line = line;
    return FAIL(reader->err, "[%s] has no `match`", rules->items[rules->count - 1].name);
}

static void begin_rule(struct reader *reader, const char *section)
{
    rule_add(reader->arena, &reader->options->rules, section);
    reader->rule_line = reader->line;
}

static bool is_rule(const char *section)
{
    struct str rest = str_trim(str_of(section));
    return str_is_nocase(str_cut(&rest, " \t.:"), "rule");
}

/* Keys */

static bool set(struct reader *reader, const char *key, const char *value)
{
    struct rules *rules = &reader->options->rules;
    if (reader->rule_line)
        return rule_set(reader->arena, &rules->items[rules->count - 1], key, value, reader->err);
    const struct option *option = option_find(str_of(key), OPTIONS_OF_FILE);
    if (!option || strcmp(key, "config") == 0)
        return FAIL(reader->err, "there is no such key");
    return option_set(option, reader->options, value, reader->dir, reader->err);
}

static const char *plain_key(struct arena *arena, const char *name)
{
    char *key = arena_text(arena, str_of(name));
    for (char *c = key; *c; c++)
        *c = (char)(*c == '_' ? '-' : tolower((unsigned char)*c));
    return key;
}

/* Not inih's, which ends at a " ;" even within quotes. In `"a" "b"` the quotes are the value's. */
static const char *value_of_line(const struct reader *reader)
{
    struct str rest = reader->text;
    str_cut(&rest, "=:");
    struct str value = str_trim(rest), inner = str_unquote(value);
    return arena_text(reader->arena, str_find(inner, "\"") == inner.len ? inner : value);
}

static int on_key(void *arg, const char *section, const char *name, const char *value)
{
    (void)value;
    struct reader *reader = arg;
    if (reader->new_section && !end_rule(reader))
        return false;
    if (reader->new_section && is_rule(section))
        begin_rule(reader, section);
    reader->new_section = false;
    if (set(reader, plain_key(reader->arena, name), value_of_line(reader)))
        return true;
    reader->failed_line = reader->line;
    return FAIL_WITHIN(reader->err, "%s", name);
}

/* Lines */

/* A comment starts a word, and is not within quotes. */
static size_t length_before_comment(const char *line)
{
    const char *at = line;
    for (; *at; at++) {
        bool starts_word = at == line || isblank((unsigned char)at[-1]);
        if (starts_word && strchr("#;", *at))
            break;
        bool opens_quote = strchr("\"'", *at) && (starts_word || at[-1] == '=');
        const char *end = opens_quote ? strchr(at + 1, *at) : NULL;
        at = end ? end : at;
    }
    return (size_t)(at - line);
}

/* Hands inih trimmed lines, so that it takes no indented key for the rest of the one above. */
static char *next_line(char *out, int room, void *arg)
{
    struct reader *reader = arg;
    if (!reader->rest.len || reader->failed_line)
        return NULL;
    const char *raw = arena_text(reader->arena, str_cut(&reader->rest, "\r\n"));
    struct str line = str_trim((struct str){raw, length_before_comment(raw)});
    reader->text = line;
    reader->line++;
    reader->new_section |= str_starts(line, "[");
    if (line.len + 2 > (size_t)room) {
        reader->failed_line = reader->line;
        error_set(reader->err, "the line is longer than %d bytes", room - 2);
        return NULL;
    }
    snprintf(out, (size_t)room, "%.*s\n", STR_ARG(line));
    return out;
}

/* Debian's inih takes its line length at run time; others fix it at 200 bytes. */
static void allow_long_lines(void)
{
#if HAVE_DECL_INI_MAX_LINE
    ini_max_line = LONGEST_LINE;
#endif
}

/* In UTF-8, with one byte to a line break, and the no-break spaces of pasted text as plain ones. */
static bool read_file(struct arena *arena, const char *path, struct str *text, struct error *err)
{
    size_t mark_len;
    if (!file_read(arena, AT_FDCWD, path, text, err))
        return false;
    const char *encoding = text_detect_encoding(*text, &mark_len);
    *text = str_from(*text, mark_len);
    if (encoding && !text_convert(arena, *text, encoding, "UTF-8", text))
        return FAIL(err, "%s is not valid %s", path, encoding);
    *text = text_replace(arena, text_replace(arena, *text, "\r\n", "\n"), "\u00a0", " ");
    return true;
}

bool config_read(struct options *options, const char *path, struct error *err)
{
    const char *slash = strrchr(path, '/');
    struct reader reader = {
        .options = options,
        .arena = options->arena,
        .dir = slash ? arena_printf(options->arena, "%.*s", (int)(slash - path), path) : NULL,
        .err = err,
    };
    if (!read_file(options->arena, path, &reader.rest, err))
        return false;
    allow_long_lines();
    int unparsed_line = ini_parse_stream(next_line, &reader, on_key, &reader);
    if (unparsed_line && (!reader.failed_line || unparsed_line < reader.failed_line))
        return FAIL(err, "%s:%d: expected `key = value` or `[section]`", path, unparsed_line);
    if (!reader.failed_line)
        end_rule(&reader);
    return !reader.failed_line || FAIL_WITHIN(err, "%s:%d", path, reader.failed_line);
}
