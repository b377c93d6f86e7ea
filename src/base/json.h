/* Jansson with any bytes for text, and arenas for memory. No shared state. */
#ifndef BASE_JSON_H
#define BASE_JSON_H

#include "base/arena.h"
#include "base/error.h"

#include <jansson.h>

/* A new string, in which what is not UTF-8 is '?'. NULL gives the empty string. */
json_t *json_text(const char *text);
/* A new array of such strings. */
json_t *json_words(struct words words);
void json_set_text(json_t *object, const char *name, const char *text);
/* The member's text, or "" if it has none. It lives as long as the object. */
const char *json_get_text(const json_t *object, const char *name);

/* Has the arena release the value, which may be NULL, and returns it. */
json_t *json_adopt(struct arena *arena, json_t *value);
/* The value lives in `arena`. NULL if the text is not JSON. */
json_t *json_from_text(struct arena *arena, struct str text, struct error *err);
/* Ends in a line break. `flags` are those of json_dumps(). */
struct str json_to_text(struct arena *arena, const json_t *value, size_t flags);

#endif
