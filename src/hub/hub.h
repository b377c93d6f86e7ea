/* What the parts of a running hub share. All of it belongs to the thread of its loop. */
#ifndef HUB_HUB_H
#define HUB_HUB_H

#include "http/listener.h"
#include "hub/catalog.h"
#include "hub/ledger.h"
#include "hub/settings.h"

struct hub {
    const struct hub_settings *settings;
    struct loop *loop;
    char run[17];
    struct ledger *ledger;
    struct catalog catalog;
    struct merchants *merchants;
    struct holdings *holdings;
    struct orders *orders;
};

/* A request that has arrived whole. It lives in its exchange's arena. Whoever is given one must
 * see that it is answered, and must not use it after that. */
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
void call_refuse(struct call *call, unsigned status, const char *format, ...) PRINTF_LIKE(3, 4);

#endif
