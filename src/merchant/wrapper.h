/* Keeps a hub equal to the merchant's database. Call it from the main thread, before there are
 * others. */
#ifndef MERCHANT_WRAPPER_H
#define MERCHANT_WRAPPER_H

#include "merchant/settings.h"

/* Returns after SIGTERM or SIGINT. It fails only on what is wrong from the start: the database, the
 * mapping or the secret. Later trouble it logs and outlasts. */
bool wrapper_run(const struct wrapper_settings *settings, struct error *err);

#endif
