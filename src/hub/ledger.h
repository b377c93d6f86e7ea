/* What the hub must remember across restarts, in an SQLite file: how far merchants' sequence
 * numbers may have got, and which orders may have been relayed. Nothing of an order is in it.
 *
 * Safe from any thread. Every function blocks, and what it writes is on disk when it returns. */
#ifndef HUB_LEDGER_H
#define HUB_LEDGER_H

#include "base/error.h"
#include "base/hash.h"

struct ledger;

/* Creates the directory if need be, and keeps other hubs out of it. NULL on failure. */
struct ledger *ledger_open(const char *dir, struct error *err);
/* Takes NULL. */
void ledger_close(struct ledger *ledger);

/* No `seq` from the bound upwards has been used. It is 0 for a merchant that never sent any. */
bool ledger_get_bound(struct ledger *ledger, const char *merchant, uint64_t *bound,
                      struct error *err);
bool ledger_set_bound(struct ledger *ledger, const char *merchant, uint64_t bound,
                      struct error *err);

struct claim {
    struct digest key;
    uint64_t fingerprint; /* tells orders apart */
    bool is_new;
    unsigned status; /* of its answer; 0 until that is known */
};

/* Sets `is_new`, or else fills in what was recorded with the key. It writes nothing. */
bool ledger_find(struct ledger *ledger, struct claim *claim, struct error *err);
/* Records a new key, and forgets those that are old. */
bool ledger_claim(struct ledger *ledger, const struct claim *claim, struct error *err);
bool ledger_settle(struct ledger *ledger, const struct claim *claim, struct error *err);
/* For an order that was never sent. */
bool ledger_release(struct ledger *ledger, const struct claim *claim, struct error *err);

#endif
