/* The files of subscriptions and their histories; docs/feeds.md describes them.
 *
 * These block, and are for one thread at a time. A damaged file is set aside and logged. */
#ifndef FEED_ARCHIVE_H
#define FEED_ARCHIVE_H

#include "feed/history.h"
#include "feed/subscription.h"

/* The subscription is valid only during the call. */
typedef void archive_visit_fn(void *arg, const struct subscription *subscription);

/* Creates the directory if need be. Fails if a newer version has written there. */
bool archive_load(const char *dir, archive_visit_fn *visit, void *arg, struct error *err);
bool archive_save(const char *dir, const struct subscription *subscription, struct error *err);
/* With its history. */
void archive_remove(const char *dir, const struct digest *key);

/* A history that is absent is empty. `bytes` receives its stored form. */
bool archive_read_history(const char *dir, struct arena *arena, const struct digest *key,
                          struct history *history, struct str *bytes, struct error *err);
bool archive_write_history(const char *dir, const struct digest *key, struct str bytes,
                           struct error *err);

#endif
