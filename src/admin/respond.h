/* Responses for the proxy's own pages, with the headers that keep other sites from reading,
 * framing or adding to them. They live in the arena passed in. No shared state. */
#ifndef ADMIN_RESPOND_H
#define ADMIN_RESPOND_H

#include "http/message.h"

#include <jansson.h>

#define TYPE_HTML "text/html; charset=utf-8"

struct response respond(struct arena *arena, unsigned status, const char *type, struct str body);
/* Takes over `value`. */
struct response respond_json(struct arena *arena, unsigned status, json_t *value);
/* {error} */
struct response respond_error(struct arena *arena, unsigned status, const char *message);

#endif
