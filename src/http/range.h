/* Byte ranges from a whole response (RFC 9110, 14). No shared state. */
#ifndef HTTP_RANGE_H
#define HTTP_RANGE_H

#include "http/message.h"

/* Makes a 200 the 206 or 416 that a GET asks for. One that asks for several ranges, or in a way
 * that is not understood, gets the whole, as HTTP allows. New headers live in `arena`. */
void range_answer(struct arena *arena, const struct request *request, struct response *whole);

#endif
