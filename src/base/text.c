#include "base/text.h"

#include <ctype.h>
#include <errno.h>
#include <iconv.h>
#include <stdlib.h>
#include <string.h>

const char *text_detect_encoding(struct str bytes, size_t *mark_len)
{
    static const struct {
        struct str mark;
        const char *encoding;
    } marks[] = {
        {{"\xff\xfe\0\0", 4}, "UTF-32LE"}, {{"\0\0\xfe\xff", 4}, "UTF-32BE"},
        {{"\xef\xbb\xbf", 3}, "UTF-8"},    {{"\xff\xfe", 2}, "UTF-16LE"},
        {{"\xfe\xff", 2}, "UTF-16BE"},
    };
    for (size_t i = 0; i < COUNT(marks); i++) {
        *mark_len = marks[i].mark.len;
        if (str_equal(str_upto(bytes, *mark_len), marks[i].mark))
            return marks[i].encoding;
    }
    *mark_len = 0;
    const char *b = bytes.ptr;
    if (bytes.len >= 4 && b[0] && !b[1] && b[2] && !b[3])
        return "UTF-16LE";
    if (bytes.len >= 4 && !b[0] && b[1] && !b[2] && b[3])
        return "UTF-16BE";
    return NULL;
}

bool text_convert(struct arena *arena, struct str bytes, const char *from, const char *to,
                  struct str *out)
{
    iconv_t converter = iconv_open(to, from);
    if ((intptr_t)converter == -1)
        return false;
    struct buf converted = {0};
    char *in = (char *)bytes.ptr;
    bool ok = true;
    while (ok && bytes.len) {
        char block[8192], *end = block;
        size_t room = sizeof block;
        ok = iconv(converter, &in, &bytes.len, &end, &room) != (size_t)-1 || errno == E2BIG;
        buf_add(&converted, block, (size_t)(end - block));
    }
    /* An encoding with shifts, or one that combines characters, may have held something back. */
    char last[32], *end = last;
    iconv(converter, NULL, NULL, &end, &(size_t){sizeof last});
    buf_add(&converted, last, (size_t)(end - last));
    iconv_close(converter);
    ok = ok && !converted.overflow;
    *out = arena_adopt(arena, &converted);
    return ok;
}

struct str text_as_utf8(struct arena *arena, struct str bytes)
{
    size_t mark_len;
    const char *encoding = text_detect_encoding(bytes, &mark_len);
    struct str text;
    bytes = str_from(bytes, mark_len);
    return encoding && text_convert(arena, bytes, encoding, "UTF-8", &text) ? text : bytes;
}

struct str text_replace(struct arena *arena, struct str text, const char *old, const char *new_text)
{
    if (!*old || str_find(text, old) == text.len)
        return text;
    struct buf out = {0};
    for (size_t at; (at = str_find(text, old)) < text.len;
         text = str_from(text, at + strlen(old))) {
        buf_add_str(&out, str_upto(text, at));
        buf_add_text(&out, new_text);
    }
    buf_add_str(&out, text);
    return arena_adopt(arena, &out);
}

struct str text_concat(struct arena *arena, struct str first, struct str second)
{
    struct buf out = {0};
    buf_add_str(&out, first);
    buf_add_str(&out, second);
    return arena_adopt(arena, &out);
}

/* The length of the UTF-8 character that starts `s`, or 0 if there is none. */
static size_t character_length(struct str s)
{
    static const uint32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
    uint8_t lead = (uint8_t)s.ptr[0];
    if (lead < 0x80)
        return 1;
    size_t len = lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : 2;
    if (lead < 0xc0 || lead > 0xf4 || len > s.len)
        return 0;
    uint32_t code = lead & (0x7fU >> len);
    for (size_t i = 1; i < len; i++) {
        if (((uint8_t)s.ptr[i] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | ((uint8_t)s.ptr[i] & 0x3f);
    }
    bool surrogate = code >= 0xd800 && code <= 0xdfff;
    return code < smallest[len] || code > 0x10ffff || surrogate ? 0 : len;
}

size_t text_valid_utf8(struct str bytes)
{
    size_t at = 0;
    for (size_t len = 1; len && at < bytes.len; at += len)
        len = (uint8_t)bytes.ptr[at] < 0x80 ? 1 : character_length(str_from(bytes, at));
    return at;
}

const char *text_lower(struct arena *arena, struct str text)
{
    char *copy = arena_text(arena, text);
    for (char *c = copy; *c; c++)
        *c = (char)tolower((unsigned char)*c);
    return copy;
}

const char *text_scrub(struct arena *arena, struct str bytes)
{
    char *copy = arena_text(arena, bytes);
    for (size_t at = 0; at < bytes.len;) {
        size_t len = character_length(str_from(bytes, at));
        char c = copy[at];
        struct str character = {bytes.ptr + at, len};
        if (str_is(character, "\xef\xbf\xbe") || str_is(character, "\xef\xbf\xbf"))
            len = 0; /* U+FFFE and U+FFFF */
        if (len == 0 || ((uint8_t)c < 0x20 && c != '\t' && c != '\n' && c != '\r'))
            copy[at] = '?';
        at += len ? len : 1;
    }
    return copy;
}

struct unit {
    const char *names;
    double factor;
};

/* The first unit is also that of a bare number. */
static bool to_quantity(const char *text, const struct unit *units, size_t count, double *value)
{
    size_t digits = strspn(text, "0123456789.");
    struct str unit = str_trim(str_of(text + digits));
    char *end;
    double number = strtod(text, &end);
    if (digits == 0 || end != text + digits)
        return false;
    for (size_t i = 0; i < count; i++) {
        if (unit.len == 0 || str_among(unit, units[i].names)) {
            *value = number * units[i].factor;
            return *value < 1e15;
        }
    }
    return false;
}

bool text_to_duration(const char *text, int64_t *ms, struct error *err)
{
    static const struct unit units[] = {
        {"s", 1e3}, {"ms", 1}, {"m min", 60e3}, {"h", 3600e3}, {"d", 86400e3}, {"w", 604800e3},
    };
    double value;
    if (!to_quantity(text, units, COUNT(units), &value))
        return FAIL(err, "'%s' is not a duration such as 500ms, 2s, 10m, 12h or 30d", text);
    *ms = (int64_t)(value + 0.5);
    return true;
}

bool text_to_size(const char *text, uint64_t *bytes, struct error *err)
{
    static const struct unit units[] = {
        {"b", 1},
        {"k kb kib", 0x1p10},
        {"m mb mib", 0x1p20},
        {"g gb gib", 0x1p30},
        {"t tb tib", 0x1p40},
    };
    double value;
    if (!to_quantity(text, units, COUNT(units), &value))
        return FAIL(err, "'%s' is not a size such as 64K, 200M or 1G", text);
    *bytes = (uint64_t)value;
    return true;
}

bool text_to_bool(const char *text, bool *value, struct error *err)
{
    struct str word = str_trim(str_of(text));
    *value = str_among(word, "true yes on 1");
    return *value || str_among(word, "false no off 0") ||
           FAIL(err, "'%s' is neither true nor false", text);
}

bool text_to_choice(const char *text, const char *choices, int *index, struct error *err)
{
    struct str word = str_trim(str_of(text)), rest = str_of(choices);
    for (*index = 0; rest.len; ++*index)
        if (str_equal_nocase(word, str_cut(&rest, "|")))
            return true;
    return FAIL(err, "'%s' is not one of %s", text, choices);
}
