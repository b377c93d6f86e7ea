/* Bytes with a length. A str borrows its bytes, which need not end in NUL. All functions are pure.
 */
#ifndef BASE_STR_H
#define BASE_STR_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>
#include <strings.h>

struct str {
    const char *ptr;
    size_t len;
};

/* For printf("%.*s"). */
#define STR_ARG(s) (int)(s).len, (s).len ? (s).ptr : ""

/* The shortest are inline, which also has the compiler measure literals. */

/* NULL gives the empty string. */
static inline struct str str_of(const char *text)
{
    return text ? (struct str){text, strlen(text)} : (struct str){"", 0};
}

static inline struct str str_from(struct str s, size_t offset)
{
    if (offset > s.len)
        offset = s.len;
    return offset ? (struct str){s.ptr + offset, s.len - offset} : s;
}

static inline struct str str_upto(struct str s, size_t len)
{
    return (struct str){s.ptr, len < s.len ? len : s.len};
}

struct str str_trim(struct str s);
/* Removes one pair of double quotes, if there is one. */
struct str str_unquote(struct str s);

static inline bool str_equal(struct str a, struct str b)
{
    return a.len == b.len && (a.len == 0 || memcmp(a.ptr, b.ptr, a.len) == 0);
}

static inline bool str_is(struct str s, const char *text)
{
    return str_equal(s, str_of(text));
}

static inline bool str_starts(struct str s, const char *prefix)
{
    return str_is(str_upto(s, strlen(prefix)), prefix);
}

/* Returns the offset of `needle`, or s.len if it is absent. */
size_t str_find(struct str s, const char *needle);

/* The next six ignore ASCII case. */

static inline bool str_equal_nocase(struct str a, struct str b)
{
    return a.len == b.len && (a.len == 0 || strncasecmp(a.ptr, b.ptr, a.len) == 0);
}

static inline bool str_is_nocase(struct str s, const char *text)
{
    return str_equal_nocase(s, str_of(text));
}

static inline bool str_starts_nocase(struct str s, const char *prefix)
{
    return str_is_nocase(str_upto(s, strlen(prefix)), prefix);
}

bool str_ends_nocase(struct str s, const char *suffix);
/* Whether `s` contains one of the space-separated `words`. */
bool str_has_any(struct str s, const char *words);
/* Whether `word` is one of the space-separated `words`. */
bool str_among(struct str word, const char *words);

/* Returns what precedes the first of `separators`, and leaves in `rest` what follows it. */
struct str str_cut(struct str *rest, const char *separators);

/* Decimal digits only. False if there are none, or too many. */
bool str_to_u64(struct str s, uint64_t *value);

/* strcmp() equality in which NULL is the empty string. */
bool text_equal(const char *a, const char *b);

#endif
