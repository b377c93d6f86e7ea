#include "base/str.h"

#include <ctype.h>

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

size_t str_find(struct str s, const char *needle)
{
    const char *found = s.len ? memmem(s.ptr, s.len, needle, strlen(needle)) : NULL;
    return found ? (size_t)(found - s.ptr) : s.len;
}

bool str_ends_nocase(struct str s, const char *suffix)
{
    size_t len = strlen(suffix);
    return s.len >= len && str_is_nocase(str_from(s, s.len - len), suffix);
}

/* str_cut() at a space, for words too short to be worth a call to the C library. */
static struct str cut_word(const char **words)
{
    struct str word = {*words, 0};
    while (word.ptr[word.len] && word.ptr[word.len] != ' ')
        word.len++;
    *words += word.len + (word.ptr[word.len] == ' ');
    return word;
}

bool str_has_any(struct str s, const char *words)
{
    while (words && *words) {
        struct str word = cut_word(&words);
        for (size_t at = 0; at + word.len <= s.len; at++)
            if (!word.len || ((s.ptr[at] | 0x20) == (*word.ptr | 0x20) &&
                              str_equal_nocase((struct str){s.ptr + at, word.len}, word)))
                return true;
    }
    return false;
}

bool str_among(struct str word, const char *words)
{
    while (words && *words)
        if (str_equal_nocase(word, cut_word(&words)))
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
