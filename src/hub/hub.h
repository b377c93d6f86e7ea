/* What the parts of a running hub share. All of it belongs to the thread of its loop. */
#ifndef HUB_HUB_H
#define HUB_HUB_H

#include "base/loop.h"
#include "hub/catalog.h"
#include "hub/ledger.h"
#include "hub/settings.h"

struct hub {
    const struct hub_settings *settings;
    struct loop *loop;
    char run[17]; /* random, and new at each start */
    struct ledger *ledger;
    struct catalog catalog;
    struct merchants *merchants;
    struct holdings *holdings;
    struct orders *orders;
};

#endif
