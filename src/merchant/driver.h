/* What each kind of database supplies to database.c, and what it may use of it.
 *
 * As database.h. The texts and grids that these give live in the work's arena. */
#ifndef MERCHANT_DRIVER_H
#define MERCHANT_DRIVER_H

#include "merchant/database.h"

#define LOCK_PATIENCE_MS 3000
#define ANOTHER_WRAPPER "another soapdish-merchant is using it"

/* The columns of the outbox. Its name has the version of this format. A note without a key asks for
 * a snapshot. */
enum {
    NOTE_ID,
    NOTE_TABLE,
    NOTE_KEY
};

/* For the length of one call of database.h. */
struct work {
    struct database *database;
    struct arena *arena;
    struct error *err;
};

struct driver {
    size_t size; /* of its own struct, which starts with a struct database and is zeroed */
    bool (*connect)(const struct work *work);
    void (*disconnect)(struct database *database); /* even if connect() failed */
    /* One statement, which may have the parameter $1. */
    bool (*query)(const struct work *work, const char *sql, const char *parameter,
                  struct grid *grid);
    const char *(*quote_table)(struct arena *arena, const char *table);

    /* Keeps other wrappers out until it disconnects. */
    bool (*lock)(const struct work *work);
    /* Gives a text that differs once the tables or triggers have been tampered with. */
    bool (*describe)(const struct work *work, const char **layout);
    bool (*is_installed)(const struct work *work, bool *installed);
    bool (*install)(const struct work *work);
    bool (*uninstall)(const struct work *work);

    /* Starts a transaction that sees one state, and reads the outbox unless `notes` is NULL. */
    bool (*begin)(const struct work *work, struct grid *notes);
    /* What follows a key in a condition for it to be one of `keys`, which the outbox has. */
    const char *(*is_among)(struct arena *arena, enum table table, struct words keys,
                            const char **parameter);
    bool (*forget)(const struct work *work, const struct grid *notes);
    bool (*has_news)(struct database *database, int *fd); /* or NULL */
};

struct database {
    const struct driver *driver;
    const struct wrapper_settings *settings;
    char *layout; /* from describe(), when the triggers were last found right */
};

extern const struct driver sqlite_driver, postgresql_driver;

/* `grid` may be NULL. */
bool work_query(const struct work *work, const char *sql, const char *parameter, struct grid *grid);
bool work_run(const struct work *work, const char *sql);
/* The first cell; "" if it is NULL or there is none. */
bool work_ask(const struct work *work, const char *sql, const char *parameter, const char **answer);

const char *grid_cell(const struct grid *grid, size_t row, size_t column);
/* An identifier for SQL, whatever characters it has. */
const char *quote_name(struct arena *arena, const char *name);

#endif
