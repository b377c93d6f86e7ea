/* The outbox and triggers in SQLite, for its driver. As driver.h. */
#ifndef MERCHANT_SQLITE_TRIGGERS_H
#define MERCHANT_SQLITE_TRIGGERS_H

#include "merchant/driver.h"

#define SQLITE_OUTBOX "soapdish_merchant_outbox_v1"

bool sqlite_is_installed(const struct work *work, bool *installed);
bool sqlite_install(const struct work *work);
bool sqlite_uninstall(const struct work *work);

#endif
