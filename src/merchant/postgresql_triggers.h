/* The outbox and triggers in PostgreSQL, for its driver. All but the triggers themselves is in a
 * schema of its own. As driver.h. */
#ifndef MERCHANT_POSTGRESQL_TRIGGERS_H
#define MERCHANT_POSTGRESQL_TRIGGERS_H

#include "merchant/driver.h"

#define POSTGRESQL_SCHEMA "soapdish_merchant"
#define POSTGRESQL_OUTBOX POSTGRESQL_SCHEMA ".outbox_v1"
#define POSTGRESQL_CHANNEL "soapdish_merchant"

/* Takes SCHEMA.TABLE too. */
const char *postgresql_quote_table(struct arena *arena, const char *table);

bool postgresql_describe(const struct work *work, const char **layout);
bool postgresql_is_installed(const struct work *work, bool *installed);
bool postgresql_install(const struct work *work);
bool postgresql_uninstall(const struct work *work);

#endif
