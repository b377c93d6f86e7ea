#include "base/ini_file.h"

#include "base/file.h"
#include "base/text.h"

#include <ctype.h>
#include <fcntl.h>
#include <ini.h>
#include <string.h>

#define LONGEST_LINE 8192

struct reader {
    struct ini_file *file;
    struct str rest;
    struct str text; /* of the current line, without its comment */
    int line;
    bool failed;
    struct error *err;
};

/* Reading */

/* A '#' or ';' starts a comment after a blank, but not within quotes. An apostrophe within a word
 * opens none. */
static struct str without_comment(const char *line)
{
    const char *at = line;
    for (; *at; at++) {
        unsigned char before = at == line ? ' ' : (unsigned char)at[-1];
        if (isblank(before) && strchr("#;", *at))
            break;
        bool opens_quote = strchr("\"'", *at) && (isblank(before) || ispunct(before));
        const char *end = opens_quote ? strchr(at + 1, *at) : NULL;
        at = end ? end : at;
    }
    return str_trim((struct str){line, (size_t)(at - line)});
}

/* Not inih's, which may end at a " ;" within quotes. In `"a" > "b"` the quotes are the value's. */
static struct str value_of(struct str line)
{
    str_cut(&line, "=:");
    struct str value = str_trim(line), inner = str_unquote(value);
    return str_find(inner, "\"") == inner.len ? inner : value;
}

/* inih would say nothing of a section without keys. */
static void add_section(struct ini_file *file, struct str heading, int line)
{
    struct str name = str_trim(str_cut(&heading, "]")), kind = str_cut(&name, " \t.:");
    file->sections = arena_extend(file->arena, file->sections, file->count, sizeof *file->sections);
    file->sections[file->count++] = (struct ini_section){
        .kind = text_lower(file->arena, kind),
        .name = arena_text(file->arena, str_unquote(str_trim(name))),
        .line = line,
    };
}

/* Hands inih trimmed lines, so that it takes no indented key for the rest of the one above. */
static char *next_line(char *out, int room, void *arg)
{
    struct reader *reader = arg;
    if (!reader->rest.len || reader->failed)
        return NULL;
    struct str raw = str_cut(&reader->rest, "\r\n");
    struct str line = reader->text = without_comment(arena_text(reader->file->arena, raw));
    reader->line++;
    if (str_starts(line, "["))
        add_section(reader->file, str_from(line, 1), reader->line);
    if (snprintf(out, (size_t)room, "%.*s\n", STR_ARG(line)) < room)
        return out;
    reader->failed = !FAIL(reader->err, "the line is longer than %d bytes", room - 2);
    return NULL;
}

static int add_entry(void *arg, const char *heading, const char *key, const char *value)
{
    (void)heading, (void)value;
    struct reader *reader = arg;
    struct arena *arena = reader->file->arena;
    if (!reader->file->count) {
        reader->failed = !FAIL(reader->err, "`%s` comes before any [section]", key);
        return true;
    }
    struct ini_section *section = &reader->file->sections[reader->file->count - 1];
    section->entries =
        arena_extend(arena, section->entries, section->count, sizeof *section->entries);
    section->entries[section->count++] = (struct ini_entry){
        .key = arena_text(arena, str_unquote(str_of(key))),
        .value = arena_text(arena, value_of(reader->text)),
        .line = reader->line,
    };
    return true;
}

bool ini_file_read(struct arena *arena, const char *path, struct ini_file *file, struct error *err)
{
    struct reader reader = {.file = file, .err = err};
    struct str text;
    *file = (struct ini_file){.arena = arena, .path = path};
    if (!file_read(arena, AT_FDCWD, path, &text, err))
        return false;
    text = text_replace(arena, text_as_utf8(arena, text), "\r\n", "\n");
    if (text_valid_utf8(text) < text.len)
        return FAIL(err, "%s is not in UTF-8 or UTF-16; save it in one of those", path);
    reader.rest = text_replace(arena, text, "\u00a0", " ");
#if HAVE_DECL_INI_MAX_LINE /* Debian's inih is set up at run time */
    ini_max_line = LONGEST_LINE;
    ini_allow_inline_comments = false;
#endif
    int unparsed_line = ini_parse_stream(next_line, &reader, add_entry, &reader);
    if (unparsed_line)
        return FAIL(err, "%s:%d: expected `key = value` or `[section]`", path, unparsed_line);
    return !reader.failed || FAIL_AT(file, reader.line, err);
}

bool ini_file_each(struct arena *arena, const char *path, ini_section_fn *take, void *arg,
                   struct error *err)
{
    struct ini_file file;
    if (!ini_file_read(arena, path, &file, err))
        return false;
    for (size_t i = 0; i < file.count; i++)
        if (!take(&file, &file.sections[i], arg, err))
            return false;
    return true;
}

const char *ini_file_path(const struct ini_file *file, const char *path)
{
    const char *slash = strrchr(file->path, '/');
    if (!slash || *path == '/')
        return path;
    return arena_printf(file->arena, "%.*s/%s", (int)(slash - file->path), file->path, path);
}

/* Keys */

static bool store(const struct ini_file *file, enum ini_type type, const char *value, void *field,
                  struct error *err)
{
    if (!*value)
        return FAIL(err, "it has no value");
    if (type == INI_DURATION)
        return text_to_duration(value, field, err) &&
               (*(int64_t *)field > 0 || FAIL(err, "it must be longer than 0"));
    if (type == INI_COUNT)
        return (str_to_u64(str_of(value), field) && *(uint64_t *)field > 0) ||
               FAIL(err, "'%s' is not a whole number above 0, in digits alone", value);
    *(const char **)field = type == INI_PATH ? ini_file_path(file, value) : value;
    return true;
}

static bool fill_one(const struct ini_file *file, const struct ini_entry *entry,
                     const struct ini_key *keys, uint64_t *seen, char *target, struct error *err)
{
    struct str name = text_replace(file->arena, str_of(entry->key), "_", "-");
    for (size_t i = 0; keys[i].name; i++) {
        if (!str_is_nocase(name, keys[i].name))
            continue;
        if (*seen >> i & 1)
            return FAIL(err, "it is given twice");
        *seen |= (uint64_t)1 << i;
        return store(file, keys[i].type, entry->value, target + keys[i].offset, err);
    }
    return FAIL(err, "there is no such key in this section");
}

bool ini_section_fill(const struct ini_file *file, const struct ini_section *section,
                      const struct ini_key *keys, void *target, struct error *err)
{
    uint64_t seen = 0;
    for (size_t i = 0; i < section->count; i++) {
        const struct ini_entry *entry = &section->entries[i];
        if (!fill_one(file, entry, keys, &seen, target, err))
            return FAIL_WITHIN(err, "%s:%d: %s", file->path, entry->line, entry->key);
    }
    for (size_t i = 0; keys[i].name; i++)
        if (keys[i].required && !(seen >> i & 1))
            return FAIL(err, "%s:%d: [%s] has no `%s`", file->path, section->line, section->kind,
                        keys[i].name);
    return true;
}
