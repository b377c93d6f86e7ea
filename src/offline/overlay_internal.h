/* What overlay.c shares with the files for the two kinds of reply. A draft lives in the read's
 * arena, on one thread. */
#ifndef OFFLINE_OVERLAY_INTERNAL_H
#define OFFLINE_OVERLAY_INTERNAL_H

#include "offline/change.h"
#include "offline/criteria.h"
#include "offline/overlay.h"

/* A reply that is being worked on. */
struct draft {
    struct arena *arena;
    const struct call *read;
    struct fields keys; /* of the record that the read asks for; or none */
    struct changes changes;

    struct envelope reply; /* it has no root while there is none */
    bool rebuilt;          /* it is a new document, and not the server's */
    bool deleted;          /* the record is gone */
    enum overlay_kind kind;
    const char *obstacle;
};

/* Makes the draft impossible, because of this change, which may be NULL. Returns false. */
bool draft_give_up(struct draft *draft, const struct change *change, const char *why);
/* Raises the draft's kind to at least this. Returns true. */
bool draft_note(struct draft *draft, enum overlay_kind kind);
/* Patches a record in the reply, but for its `settled` fields. Returns how many fields changed; the
 * draft may have given up. */
size_t draft_patch(struct draft *draft, const struct change *change, xmlNode *record,
                   struct words settled);

/* False, with nothing done, if the reply is no list of the entity. */
bool overlay_list(struct draft *draft);
void overlay_record(struct draft *draft);

#endif
