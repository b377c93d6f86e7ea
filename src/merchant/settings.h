/* The wrapper's configuration file. Settings live in their arena, and do not change once read, so
 * any thread may read them. */
#ifndef MERCHANT_SETTINGS_H
#define MERCHANT_SETTINGS_H

#include "http/url.h"
#include "merchant/mapping.h"

struct wrapper_settings {
    const char *id, *secret, *hub;
    const char *name, *hub_ca;       /* or NULL */
    const char *sqlite, *postgresql; /* one of them is NULL */
    int64_t poll_interval;
    struct url updates;
    struct mapping mapping;
};

/* `settings` must not move or end before the arena does. */
bool wrapper_settings_read(struct arena *arena, const char *path, struct wrapper_settings *settings,
                           struct error *err);

#endif
