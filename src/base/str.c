#include "base/str.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

struct str str_of(const char *text)
{
    return text ? (struct str){text, strlen(text)} : (struct str){"", 0};
}

struct str str_from(struct str s, size_t offset)
{
    if (offset > s.len)
        offset = s.len;
    return offset ? (struct str){s.ptr + offset, s.len - offset} : s;
}

struct str str_upto(struct str s, size_t len)
{
    return (struct str){s.ptr, len < s.len ? len : s.len};
}

struct str str_trim(struct str s)
{
    while (s.len && isspace((unsigned char)s.ptr[0]))
        s = str_from(s, 1);
    while (s.len && isspace((unsigned char)s.ptr[s.len - 1]))
        s.len--;
    return s;
}

struct str str_unquote(struct str s)
{
    if (s.len >= 2 && s.ptr[0] == '"' && s.ptr[s.len - 1] == '"')
        return (struct str){s.ptr + 1, s.len - 2};
    return s;
}

bool str_equal(struct str a, struct str b)
{
    return a.len == b.len && (a.len == 0 || memcmp(a.ptr, b.ptr, a.len) == 0);
}

bool str_is(struct str s, const char *text)
{
    return str_equal(s, str_of(text));
}

bool str_starts(struct str s, const char *prefix)
{
    return str_is(str_upto(s, strlen(prefix)), prefix);
}

size_t str_find(struct str s, const char *needle)
{
    const char *found = s.len ? memmem(s.ptr, s.len, needle, strlen(needle)) : NULL;
    return found ? (size_t)(found - s.ptr) : s.len;
}

bool str_equal_nocase(struct str a, struct str b)
{
    return a.len == b.len && (a.len == 0 || strncasecmp(a.ptr, b.ptr, a.len) == 0);
}

bool str_is_nocase(struct str s, const char *text)
{
    return str_equal_nocase(s, str_of(text));
}

bool str_starts_nocase(struct str s, const char *prefix)
{
    return str_is_nocase(str_upto(s, strlen(prefix)), prefix);
}

bool str_ends_nocase(struct str s, const char *suffix)
{
    size_t len = strlen(suffix);
    return s.len >= len && str_is_nocase(str_from(s, s.len - len), suffix);
}

bool str_has_any(struct str s, const char *words)
{
    for (struct str rest = str_of(words); rest.len;) {
        struct str word = str_cut(&rest, " ");
        for (size_t at = 0; at + word.len <= s.len; at++)
            if (str_equal_nocase(str_upto(str_from(s, at), word.len), word))
                return true;
    }
    return false;
}

bool str_among(struct str word, const char *words)
{
    for (struct str rest = str_of(words); rest.len;)
        if (str_equal_nocase(word, str_cut(&rest, " ")))
            return true;
    return false;
}

struct str str_cut(struct str *rest, const char *separators)
{
    struct str first = {rest->ptr, 0};
    if (rest->len && separators[0] && !separators[1]) {
        const char *found = memchr(rest->ptr, *separators, rest->len);
        first.len = found ? (size_t)(found - rest->ptr) : rest->len;
    }
    while (first.len < rest->len &&
           !(rest->ptr[first.len] && strchr(separators, rest->ptr[first.len])))
        first.len++;
    *rest = str_from(*rest, first.len + 1);
    return first;
}

bool str_to_u64(struct str s, uint64_t *value)
{
    uint64_t sum = 0;
    for (size_t i = 0; i < s.len; i++) {
        unsigned digit = (unsigned)(s.ptr[i] - '0');
        if (digit > 9 || sum > (UINT64_MAX - digit) / 10)
            return false;
        sum = sum * 10 + digit;
    }
    *value = sum;
    return s.len > 0;
}

bool text_equal(const char *a, const char *b)
{
    return strcmp(a ? a : "", b ? b : "") == 0;
}
