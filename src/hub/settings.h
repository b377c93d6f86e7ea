/* The hub's configuration file. Settings live in their arena, and do not change once read, so any
 * thread may read them. */
#ifndef HUB_SETTINGS_H
#define HUB_SETTINGS_H

#include "http/url.h"

struct merchant_settings {
    const char *id, *name, *secret;
    const char *order_address; /* NULL if it takes no orders */
    struct url order_url;
};

struct hub_settings {
    int64_t merchant_timeout, client_timeout, order_timeout;
    int64_t heartbeat, query_lifetime, optimise_interval;
    uint64_t max_clients, max_queries, max_total_queries, max_query_steps, max_rows;
    const char *tls_cert, *tls_key, *order_ca; /* or NULL */

    struct merchant_settings *merchants;
    size_t merchant_count;
};

bool hub_settings_read(struct arena *arena, const char *path, struct hub_settings *settings,
                       struct error *err);
/* NULL if there is no such merchant. Takes NULL. */
const struct merchant_settings *hub_settings_find(const struct hub_settings *settings,
                                                  const char *id);

#endif
