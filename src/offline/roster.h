/* The list of an entity in a draft's reply: what is known of it, and which item a change is to.
 * It lives in the draft's arena. No shared state. */
#ifndef OFFLINE_ROSTER_H
#define OFFLINE_ROSTER_H

#include "offline/overlay_internal.h"
#include "wsdl/reply_list.h"

#define NOWHERE SIZE_MAX

struct roster {
    struct draft *draft;
    struct arena *arena;
    struct reply_list *list;
    struct words item_fields; /* the names that the schema gives an item's fields */
    struct criteria criteria;
    struct fields totals; /* of the reply, which count its items */
    bool partial;         /* the server has more items than the reply */
};

/* False if the reply is no such list. */
bool roster_open(struct draft *draft, struct roster *roster);

/* Whether the items have a field that is named as their key. */
bool roster_shows_keys(const struct roster *roster);
/* What stands for the record in a list of bare values; or NULL if that is not known. */
const char *roster_bare_value(const struct roster *roster, const struct change *change);

/* Finds the change's item, or NOWHERE, and what items call its keys. It may give the change better
 * keys. False if the list cannot tell whether it has the record. */
bool roster_locate(const struct roster *roster, struct change *change, struct words *key_names,
                   size_t *index);

#endif
