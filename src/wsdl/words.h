/* The words in a name such as getURLList or Put_Location. Results live in the arena passed in.
 * No shared state. */
#ifndef WSDL_WORDS_H
#define WSDL_WORDS_H

#include "base/arena.h"

/* In lower case, without digits and punctuation. */
struct words words_of_name(struct arena *arena, const char *name);
const char *words_joined(struct arena *arena, struct words words);
const char *words_spaced(struct arena *arena, struct words words);
/* "" if there is none. */
const char *words_at(struct words words, size_t index);
const char *words_last(struct words words);

/* These two mind case. `text` may be NULL. */
bool words_have(struct words words, const char *word);
bool text_has_token(const char *text, const char *separators, const char *token);
/* These ignore case. `list` is separated by spaces. */
bool word_among(const char *word, const char *list);
bool words_include(struct words words, const char *list);

/* Equality without regard to case, '_' and '-': bookingId is Booking_ID. */
bool names_alike(const char *a, const char *b);
/* A password or the like. Unlike secret_name() it passes keys and tokens, which replies repeat. */
bool name_is_secret(struct arena *arena, const char *name);

#endif
