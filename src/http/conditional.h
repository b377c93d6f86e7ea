/* Conditional requests, as a cache makes and answers them (RFC 9111, 4.3). Results live in the
 * arena passed in. No shared state. */
#ifndef HTTP_CONDITIONAL_H
#define HTTP_CONDITIONAL_H

#include "http/message.h"

/* The conditions by which a client asks whether its own copy is current. */
#define CONDITIONS_OF_A_COPY "If-None-Match If-Modified-Since"

bool conditional_has_validator(const struct headers *response);
/* Has the request ask whether the stored response is current, and no longer about another. */
void conditional_ask(struct arena *arena, struct headers *request, const struct headers *stored);
/* The stored response, with the headers of the 304 that has confirmed it. */
struct response conditional_update(struct arena *arena, const struct response *stored,
                                   const struct headers *confirmation);

/* Makes a stored response a 304 if the client has it already. It keeps its body, for the length. */
void conditional_answer(const struct headers *request, struct response *stored);
/* Whether the request's If-Range, if it has one, names the stored response. */
bool conditional_allows_range(const struct headers *request, const struct headers *stored);

#endif
