/* Any bytes as UTF-8 text with line feeds, which is all that is sure to survive git and editors.
 * Results live in the arena passed in. No shared state. */
#ifndef REPLAY_SPELLING_H
#define REPLAY_SPELLING_H

#include "base/arena.h"
#include "base/error.h"

/* How a body is written. Encoding takes these steps in this order. */
enum {
    SPELLING_XML = 1 << 0, /* no step: it says that the body is well-formed */
    SPELLING_UTF16LE = 1 << 1,
    SPELLING_UTF16BE = 1 << 2,
    SPELLING_CRLF = 1 << 3,
    SPELLING_ESCAPED = 1 << 4,
    SPELLING_FOLDED = 1 << 5,
    SPELLING_BASE64 = 1 << 6,
};

/* Adds to `spelling` the steps that it has taken. */
struct str spelling_encode(struct arena *arena, struct str body, unsigned *spelling);
/* On failure, `bad` is the offset in `text` of what is wrong, or 0 if that is not known. */
bool spelling_decode(struct arena *arena, struct str text, unsigned spelling, struct str *body,
                     size_t *bad);

/* Each word has a space before it. */
const char *spelling_words(struct arena *arena, unsigned spelling);
bool spelling_parse(struct str words, unsigned *spelling, struct error *err);

/* For a header or URL: what is not UTF-8 is \xNN, as is a backslash that could be taken for that.
 */
const char *spelling_escape_value(struct arena *arena, const char *value);
struct str spelling_unescape_value(struct arena *arena, struct str text);

#endif
