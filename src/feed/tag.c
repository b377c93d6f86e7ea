#include "feed/tag.h"

#include <ctype.h>
#include <string.h>

/* How far past a doubtful quote to look for a better one. */
#define LOOKAHEAD 256

/* NUL past the end. */
static char at(struct str text, size_t offset)
{
    return offset < text.len ? text.ptr[offset] : '\0';
}

static struct str skip_space(struct str text)
{
    while (isspace((unsigned char)at(text, 0)))
        text = str_from(text, 1);
    return text;
}

static struct str take_name(struct str *rest)
{
    size_t len = 0;
    for (uint8_t c; (c = (uint8_t)at(*rest, len)); len++)
        if (!isalnum(c) && c < 0x80 && c != ':' && c != '-' && c != '_' && c != '.')
            break;
    struct str name = str_upto(*rest, len);
    *rest = str_from(*rest, len);
    return name;
}

static bool ends_tag(struct str rest)
{
    return at(rest, 0) == '>' || (at(rest, 0) == '/' && at(rest, 1) == '>');
}

static bool may_follow_value(struct str rest)
{
    rest = skip_space(rest);
    return ends_tag(rest) || (take_name(&rest).len && at(skip_space(rest), 0) == '=');
}

/* Where the value that starts `text` ends. Allows for title="The "best" of it". */
static size_t closing_quote(struct str text, char quote)
{
    size_t first = str_find(text, (char[]){quote, '\0'});
    for (size_t i = first; i < text.len && i < first + LOOKAHEAD && text.ptr[i] != '\n'; i++) {
        if (text.ptr[i] != quote)
            continue;
        if (i > first && text.ptr[i - 1] == '=')
            break;
        if (may_follow_value(str_from(text, i + 1)))
            return i;
    }
    return first;
}

static struct str take_value(struct str *rest)
{
    char quote = at(*rest, 0);
    bool quoted = quote == '"' || quote == '\'';
    struct str text = str_from(*rest, quoted);
    size_t len = quoted ? closing_quote(text, quote) : 0;
    while (!quoted && !strchr(" \t\r\n<", at(text, len)) && !ends_tag(str_from(text, len)))
        len++;
    *rest = str_from(text, len + quoted);
    return str_upto(text, len);
}

bool tag_attribute(struct str *rest, struct tag_attribute *attribute)
{
    for (; rest->len && rest->ptr[0] != '<' && !ends_tag(*rest); *rest = str_from(*rest, 1)) {
        *attribute = (struct tag_attribute){take_name(rest), str_of("")};
        if (!attribute->name.len)
            continue;
        struct str after = skip_space(*rest);
        if (at(after, 0) == '=') {
            *rest = skip_space(str_from(after, 1));
            attribute->value = take_value(rest);
        }
        return true;
    }
    return false;
}

bool tag_scan(struct str text, struct tag *tag)
{
    *tag = (struct tag){.closing = at(text, 1) == '/'};
    struct str rest = str_from(text, tag->closing ? 2 : 1);
    tag->name = take_name(&rest);
    tag->attributes = rest;
    bool named = tag->name.len && (ends_tag(rest) || isspace((unsigned char)at(rest, 0)));
    for (struct tag_attribute attribute; named && tag_attribute(&rest, &attribute);)
        ;
    tag->attributes.len -= rest.len;
    tag->len = text.len - rest.len;
    if (!named || !ends_tag(rest))
        return false;
    tag->empty = rest.ptr[0] == '/';
    tag->len += tag->empty ? 2 : 1;
    return true;
}

struct str tag_local_name(struct str name)
{
    size_t colon = str_find(name, ":");
    return colon < name.len ? str_from(name, colon + 1) : name;
}

static size_t declaration_len(struct str text)
{
    char quote = '\0';
    for (size_t i = 0; i < text.len; i++) {
        char c = text.ptr[i];
        if (quote)
            quote = c == quote ? '\0' : quote;
        else if (c == '"' || c == '\'')
            quote = c;
        else if (c == '>' || c == '[')
            return i + 1;
    }
    return SIZE_MAX;
}

static size_t len_through(struct str text, size_t skip, const char *end)
{
    size_t found = skip + str_find(str_from(text, skip), end);
    return found < text.len ? found + strlen(end) : SIZE_MAX;
}

size_t tag_aside_len(struct str text)
{
    if (at(text, 1) == '?') {
        /* Word writes <?xml:namespace ... />, so "?>" counts only before the next tag. */
        struct str own = str_upto(text, 1 + str_find(str_from(text, 1), "<"));
        size_t len = len_through(own, 2, "?>");
        return len < SIZE_MAX ? len : len_through(text, 2, ">");
    }
    if (at(text, 1) != '!')
        return 0;
    if (str_starts(text, "<!--"))
        return len_through(text, 4, "-->");
    return isalpha((unsigned char)at(text, 2)) ? declaration_len(text) : 0;
}
