#include "feed/escape.h"

#include <ctype.h>
#include <libxml/HTMLparser.h>
#include <libxml/chvalid.h>
#include <stdlib.h>
#include <string.h>

#define REFERENCE_MAX 64

/* The length of the forbidden character that starts `text`, or 0. */
static size_t forbidden_len(struct str text)
{
    uint8_t c = (uint8_t)text.ptr[0];
    if (c == 0xef)
        return str_starts(text, "\xef\xbf\xbe") || str_starts(text, "\xef\xbf\xbf") ? 3 : 0;
    return c < ' ' && c != '\t' && c != '\n' && c != '\r';
}

/* Leaves a space where words would run together, or a "]]>" could form. */
static size_t skip_forbidden(struct buf *out, struct str text)
{
    if (isspace((unsigned char)text.ptr[0]) || str_ends_nocase(buf_str(out), "]"))
        buf_add_text(out, " ");
    return forbidden_len(text);
}

void escape_cdata(struct buf *out, struct str text)
{
    while (text.len) {
        size_t len = 0;
        while (len < text.len && !forbidden_len(str_from(text, len)))
            len++;
        buf_add(out, text.ptr, len);
        text = str_from(text, len);
        if (text.len)
            text = str_from(text, skip_forbidden(out, text));
    }
}

/* Copies what is between the '&' and ';' that start `text`. Returns the whole length, or 0. */
static size_t read_reference(struct str text, char name[REFERENCE_MAX])
{
    if (!str_starts(text, "&"))
        return 0;
    for (size_t i = 1; i < text.len && i < REFERENCE_MAX; i++) {
        char c = text.ptr[i];
        name[i - 1] = c == ';' ? '\0' : c;
        if (c == ';')
            return i > 1 ? i + 1 : 0;
        if (!isalnum((unsigned char)c) && c != '#' && c != '_' && c != '-' && c != '.')
            break;
    }
    return 0;
}

static bool read_number(const char *name, unsigned long *code)
{
    if (name[0] != '#')
        return false;
    bool hex = name[1] == 'x' || name[1] == 'X';
    const char *digits = name + (hex ? 2 : 1);
    char *end;
    *code = strtoul(digits, &end, hex ? 16 : 10);
    return isxdigit((unsigned char)*digits) && !*end;
}

/* Java and JavaScript write one character as two surrogates. Returns the length of the second. */
static size_t join_surrogates(unsigned long *code, struct str after)
{
    char name[REFERENCE_MAX];
    unsigned long low;
    size_t len = *code >> 10 == 0xd800 >> 10 ? read_reference(after, name) : 0;
    if (!len || !read_number(name, &low) || low >> 10 != 0xdc00 >> 10)
        return 0;
    *code = 0x10000 + ((*code & 0x3ff) << 10) + (low & 0x3ff);
    return len;
}

/* Returns how much of `text` it used: 0 if that starts with no known reference. */
static size_t add_reference(struct buf *out, struct str text, const struct map *entities)
{
    char name[REFERENCE_MAX];
    size_t len = read_reference(text, name);
    unsigned long code;
    if (!len)
        return 0;
    if (!read_number(name, &code)) {
        const struct str *own = entities ? map_get(entities, str_of(name)) : NULL;
        const htmlEntityDesc *html = own ? NULL : htmlEntityLookup(BAD_CAST name);
        if (own)
            escape_text(out, *own, NULL);
        if (!html)
            return own ? len : 0;
        code = html->value;
    }
    len += join_surrogates(&code, str_from(text, len));
    if (xmlIsCharQ(code))
        buf_printf(out, "&#%lu;", code);
    return len;
}

static const char *escaped(char c)
{
    return c == '&' ? "&amp;" : c == '<' ? "&lt;" : c == '>' ? "&gt;" : c == '"' ? "&quot;" : NULL;
}

/* The commonest references need no look-up. */
static size_t standard_reference_len(struct str text)
{
    static const char *const references[] = {"&lt;", "&gt;", "&amp;", "&quot;"};
    for (size_t i = 0; i < COUNT(references); i++)
        if (str_starts(text, references[i]))
            return strlen(references[i]);
    return 0;
}

void escape_text(struct buf *out, struct str text, const struct map *entities)
{
    while (text.len && !out->overflow) {
        size_t len = 0;
        while (len < text.len && !escaped(text.ptr[len]))
            len++;
        escape_cdata(out, str_upto(text, len));
        text = str_from(text, len);
        if (!text.len)
            break;
        len = standard_reference_len(text);
        buf_add(out, text.ptr, len);
        len = len ? len : add_reference(out, text, entities);
        if (!len)
            buf_add_text(out, escaped(text.ptr[0]));
        text = str_from(text, len ? len : 1);
    }
}
