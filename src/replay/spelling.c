#include "replay/spelling.h"

#include "base/base64.h"
#include "base/text.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define LONG_LINE 100
#define BASE64_LINE 76
#define DEEPEST_INDENT 20

static const char *const names[] = {"xml",     "utf-16le", "utf-16be", "crlf",
                                    "escaped", "folded",   "base64"};

const char *spelling_words(struct arena *arena, unsigned spelling)
{
    struct buf words = {0};
    for (size_t i = 0; i < COUNT(names); i++)
        if (spelling & 1U << i)
            buf_printf(&words, " %s", names[i]);
    return arena_adopt(arena, &words).ptr;
}

bool spelling_parse(struct str words, unsigned *spelling, struct error *err)
{
    for (*spelling = 0; (words = str_trim(words)).len;) {
        struct str word = str_cut(&words, " ");
        size_t i = 0;
        while (i < COUNT(names) && !str_is(word, names[i]))
            i++;
        if (i == COUNT(names))
            return FAIL(err, "'%.*s' is no way to write a body", STR_ARG(word));
        *spelling |= 1U << i;
    }
    return true;
}

/* Escapes */

static bool is_control(char c)
{
    return (unsigned char)c < ' ' ? c != '\n' && c != '\t' : c == '\x7f';
}

/* Also counts the bytes that cannot stand as they are. */
static struct str escape(struct arena *arena, struct str bytes, size_t *count)
{
    struct buf out = {0};
    size_t valid = 0;
    *count = 0;
    for (size_t i = 0; i < bytes.len; i++) {
        char c = bytes.ptr[i];
        if (i >= valid)
            valid = i + text_valid_utf8(str_from(bytes, i));
        bool odd = i >= valid || is_control(c);
        *count += odd;
        if (odd)
            buf_printf(&out, c == '\r' ? "\\r" : "\\x%02x", (unsigned char)c);
        else
            buf_add(&out, c == '\\' ? "\\\\" : &c, c == '\\' ? 2 : 1);
    }
    return arena_adopt(arena, &out);
}

static bool read_hex_escape(struct str at, char *byte)
{
    if (at.len < 4 || !str_starts(at, "\\x") || !isxdigit((unsigned char)at.ptr[2]) ||
        !isxdigit((unsigned char)at.ptr[3]))
        return false;
    *byte = (char)strtol((char[]){at.ptr[2], at.ptr[3], '\0'}, NULL, 16);
    return true;
}

static bool unescape(struct arena *arena, struct str *text)
{
    struct buf out = {0};
    bool sound = true;
    for (size_t i = 0; sound && i < text->len; i++) {
        struct str at = str_from(*text, i);
        char c = at.ptr[0];
        if (read_hex_escape(at, &c))
            i += 3;
        else if (str_starts(at, "\\r") || str_starts(at, "\\\\"))
            c = text->ptr[++i] == 'r' ? '\r' : '\\';
        else
            sound = c != '\\';
        buf_add(&out, &c, 1);
    }
    *text = arena_adopt(arena, &out);
    return sound;
}

const char *spelling_escape_value(struct arena *arena, const char *value)
{
    struct buf out = {0};
    char byte;
    for (struct str rest = str_of(value); rest.len;) {
        size_t valid = text_valid_utf8(rest);
        for (size_t i = 0; i < valid; i++)
            buf_printf(&out, read_hex_escape(str_from(rest, i), &byte) ? "\\x%02x" : "%c",
                       rest.ptr[i]);
        if (valid < rest.len)
            buf_printf(&out, "\\x%02x", (unsigned char)rest.ptr[valid]);
        rest = str_from(rest, valid + 1);
    }
    return arena_adopt(arena, &out).ptr;
}

struct str spelling_unescape_value(struct arena *arena, struct str text)
{
    if (str_find(text, "\\x") == text.len)
        return text;
    struct buf out = {0};
    for (size_t i = 0; i < text.len; i++) {
        char c = text.ptr[i];
        i += read_hex_escape(str_from(text, i), &c) ? 3 : 0;
        buf_add(&out, &c, 1);
    }
    return arena_adopt(arena, &out);
}

/* Folding XML between its tags, so that a changed value is a changed line */

static bool has_long_line(struct str text)
{
    while (text.len)
        if (str_cut(&text, "\n").len > LONG_LINE)
            return true;
    return false;
}

static struct str fold(struct arena *arena, struct str text)
{
    struct buf out = {0};
    int depth = 0;
    bool in_start_tag = false; /* the last tag opened an element */
    for (size_t i = 0; i < text.len; i++) {
        struct str at = str_from(text, i);
        bool closes = str_starts(at, "</"),
             after_tag = i > 1 && at.ptr[-1] == '>' && at.ptr[-2] != '?';
        depth -= closes || str_starts(at, "/>");
        if (at.ptr[0] == '<' && after_tag && !(closes && in_start_tag) && !str_starts(at, "<!["))
            buf_printf(&out, "\n%*s",
                       2 * (depth < 0                ? 0
                            : depth < DEEPEST_INDENT ? depth
                                                     : DEEPEST_INDENT),
                       "");
        if (at.ptr[0] == '<' || str_starts(at, "/>"))
            in_start_tag =
                at.ptr[0] == '<' && !closes && !str_starts(at, "<?") && !str_starts(at, "<!");
        depth += at.ptr[0] == '<' && in_start_tag;
        buf_add(&out, at.ptr, 1);
    }
    return arena_adopt(arena, &out);
}

static struct str unfold(struct arena *arena, struct str text)
{
    struct buf out = {0};
    while (text.len) {
        bool has_end = str_find(text, "\n") < text.len;
        struct str line = str_cut(&text, "\n");
        size_t indent = 0;
        while (indent < text.len && text.ptr[indent] == ' ')
            indent++;
        bool joins = str_ends_nocase(line, ">") && !str_ends_nocase(line, "?>") &&
                     str_starts(str_from(text, indent), "<");
        buf_add_str(&out, line);
        buf_add_text(&out, has_end && !joins ? "\n" : "");
        text = str_from(text, joins ? indent : 0);
    }
    return arena_adopt(arena, &out);
}

/* The steps together */

static struct str as_base64(struct arena *arena, struct str body)
{
    struct buf out = {0};
    for (struct str rest = base64_encode(arena, body); rest.len; rest = str_from(rest, BASE64_LINE))
        buf_printf(&out, "%s%.*s", out.len ? "\n" : "", STR_ARG(str_upto(rest, BASE64_LINE)));
    return arena_adopt(arena, &out);
}

static struct str take_steps(struct arena *arena, struct str text, unsigned *spelling)
{
    size_t mark_len, odd;
    const char *encoding = text_detect_encoding(text, &mark_len);
    bool little = text_equal(encoding, "UTF-16LE");
    if ((little || text_equal(encoding, "UTF-16BE")) &&
        text_convert(arena, text, encoding, "UTF-8", &text))
        *spelling |= little ? SPELLING_UTF16LE : SPELLING_UTF16BE;

    struct str with_lf = text_replace(arena, text, "\r\n", "\n");
    if (with_lf.len < text.len && str_equal(text_replace(arena, with_lf, "\n", "\r\n"), text)) {
        *spelling |= SPELLING_CRLF;
        text = with_lf;
    }
    struct str escaped = escape(arena, text, &odd);
    /* An envelope stays legible, whatever is attached to it. */
    bool is_binary = odd > text.len / 4 && str_find(text, "Envelope") == text.len;
    *spelling |= is_binary ? SPELLING_BASE64 : odd ? SPELLING_ESCAPED : 0;
    text = odd ? escaped : text;

    if ((*spelling & SPELLING_XML) && has_long_line(text) && str_equal(unfold(arena, text), text)) {
        struct str folded = fold(arena, text);
        *spelling |= folded.len > text.len ? SPELLING_FOLDED : 0;
        text = folded;
    }
    return text;
}

struct str spelling_encode(struct arena *arena, struct str body, unsigned *spelling)
{
    struct str text = take_steps(arena, body, spelling), again;
    size_t bad;
    if (!(*spelling & SPELLING_BASE64) && spelling_decode(arena, text, *spelling, &again, &bad) &&
        str_equal(again, body))
        return text;
    *spelling = SPELLING_BASE64;
    return as_base64(arena, body);
}

static size_t first_bad_escape(struct arena *arena, struct str text)
{
    for (struct str rest = text; rest.len;) {
        struct str line = str_cut(&rest, "\n");
        size_t offset = (size_t)(line.ptr - text.ptr);
        if (!unescape(arena, &line))
            return offset;
    }
    return 0;
}

bool spelling_decode(struct arena *arena, struct str text, unsigned spelling, struct str *body,
                     size_t *bad)
{
    *bad = 0;
    if (spelling & SPELLING_BASE64) {
        while (*bad < text.len &&
               (isalnum((unsigned char)text.ptr[*bad]) || strchr("+/=\n ", text.ptr[*bad])))
            ++*bad;
        return *bad == text.len && base64_decode(arena, text, body);
    }
    *body = spelling & SPELLING_FOLDED ? unfold(arena, text) : text;
    if ((spelling & SPELLING_ESCAPED) && !unescape(arena, body)) {
        *bad = first_bad_escape(arena, text);
        return false;
    }
    if (spelling & SPELLING_CRLF)
        *body = text_replace(arena, *body, "\n", "\r\n");
    return !(spelling & (SPELLING_UTF16LE | SPELLING_UTF16BE)) ||
           text_convert(arena, *body, "UTF-8",
                        spelling & SPELLING_UTF16LE ? "UTF-16LE" : "UTF-16BE", body);
}
