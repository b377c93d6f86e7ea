/* A request to the hub that has arrived whole. For the hub's thread. */
#ifndef HUB_CALL_H
#define HUB_CALL_H

#include "http/listener.h"
#include "hub/hub.h"

/* It lives in its exchange's arena. Whoever is given one must see that it is answered, and must not
 * use it after that. */
struct call {
    struct hub *hub;
    struct exchange *exchange;
    struct arena *arena;
    const char *tail; /* of the path, after that of the route */
    struct str parameters, body;
};

/* NULL if absent. */
const char *call_header(const struct call *call, const char *name);

void call_answer(struct call *call, struct response response);
/* Answers with {"error":...}. */
void call_refuse(struct call *call, unsigned status, const char *format, ...) PRINTF_LIKE(3, 4);

#endif
