/* The merchant's database, whichever kind it is.
 *
 * Triggers note in an outbox which keys a transaction has touched. The notes are read together with
 * the rows as they then are, so the hub goes from one committed state to a later one, in whatever
 * order transactions took their numbers.
 *
 * Every function blocks. One thread at a time. After a failure, close it. */
#ifndef MERCHANT_DATABASE_H
#define MERCHANT_DATABASE_H

#include "merchant/batch.h"
#include "merchant/settings.h"

struct database;

/* The result of a query, in an arena. A cell is text or NULL. */
struct grid {
    const char **cells;
    size_t rows, columns;
};

/* `settings` must outlive it. NULL on failure. */
struct database *database_open(const struct wrapper_settings *settings, struct error *err);
/* Takes NULL. */
void database_close(struct database *database);

/* Keeps other wrappers out until it is closed, and sees that the triggers are the mapping's. */
bool database_install(struct database *database, struct error *err);
bool database_uninstall(struct database *database, struct error *err);
/* Fails if the tables have since been altered or replaced, which triggers do not report. */
bool database_check(struct database *database, struct error *err);

/* Fills the batch with the rows that the outbox names, or with all if it is a snapshot. It makes it
 * one if a note asks for that. With NULL for `notes`, it needs no triggers, and reads all. */
bool database_read(struct database *database, struct batch *batch, struct grid *notes,
                   struct error *err);
/* Deletes those notes, now or soon. They are not read again. */
bool database_forget(struct database *database, const struct grid *notes, struct error *err);

/* Whether it has announced new notes since the last call. If not, it will make `fd` readable when
 * it does, unless that is -1. */
bool database_has_news(struct database *database, int *fd);

#endif
