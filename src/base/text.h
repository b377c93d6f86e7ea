/* Text as people save and type it. No shared state. */
#ifndef BASE_TEXT_H
#define BASE_TEXT_H

#include "base/arena.h"
#include "base/error.h"

/* The encoding that a byte-order mark, or the zeros of UTF-16 without one, show; else NULL.
 * `mark_len` receives the length of the mark. */
const char *text_detect_encoding(struct str bytes, size_t *mark_len);

/* Converts between iconv encodings. False if either is unknown or the bytes do not fit them. */
bool text_convert(struct arena *arena, struct str bytes, const char *from, const char *to,
                  struct str *out);

/* A file's text without its byte-order mark, and converted if it is in UTF-16 or UTF-32. */
struct str text_as_utf8(struct arena *arena, struct str bytes);

/* With every `old` replaced; or `text` itself, if it has none. A new text ends in NUL. */
struct str text_replace(struct arena *arena, struct str text, const char *old,
                        const char *new_text);
struct str text_concat(struct arena *arena, struct str first, struct str second);

/* The length of the longest prefix that is valid UTF-8. */
size_t text_valid_utf8(struct str bytes);

/* A copy with ASCII letters in lower case. */
const char *text_lower(struct arena *arena, struct str text);

/* A copy in which whatever is not UTF-8, or is a character that XML forbids, is '?'. */
const char *text_scrub(struct arena *arena, struct str bytes);

/* "90", "250ms", "1.5s", "10m", "2h", "30d". A bare number is in seconds. */
bool text_to_duration(const char *text, int64_t *ms, struct error *err);
/* "4096", "64K", "1.5G", "10MiB". Multiples are of 1024. */
bool text_to_size(const char *text, uint64_t *bytes, struct error *err);
/* true, yes, on or 1, and their opposites, in any case. */
bool text_to_bool(const char *text, bool *value, struct error *err);
/* The position of `text`, in any case, among the '|'-separated `choices`. */
bool text_to_choice(const char *text, const char *choices, int *index, struct error *err);

#endif
