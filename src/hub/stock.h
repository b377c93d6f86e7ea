/* The rows that each merchant has sent, and which of them the catalog shows.
 * For the catalog's thread. */
#ifndef HUB_STOCK_H
#define HUB_STOCK_H

#include "hub/catalog.h"
#include "hub/settings.h"
#include "hub/update.h"

/* One merchant's. It owns its rows. */
struct stall {
    struct map rows[TABLE_COUNT]; /* by key */
    size_t row_count;
    struct row nameplate; /* stands in `merchants` until it sends its own */
    bool withdrawn;

    /* Changes that are yet to take effect. */
    struct draft {
        bool open, replaces_all;
        struct map rows[TABLE_COUNT];
        size_t row_count; /* that the stall would have */
    } draft;
};

struct stock {
    struct catalog *catalog;
    struct stall *stalls; /* in the order of the settings */
    size_t count;
};

/* Both must outlive the stock, and the catalog is of no use after stock_close(). */
void stock_open(struct stock *stock, struct catalog *catalog, const struct hub_settings *settings);
void stock_close(struct stock *stock);

/* Adds an update to the stall's draft. A snapshot starts a new one. */
void stall_draft(struct stall *stall, const struct update *update);
void stall_discard(struct stall *stall);

/* Each makes at most one version. A commit also brings back offers that were withdrawn. */
void stock_commit(struct stock *stock, struct stall *stall);
void stock_withdraw(struct stock *stock, struct stall *stall);

#endif
