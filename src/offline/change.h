/* What a waiting write does to one record. Changes live in the arena passed in, and point into the
 * write's envelope. No shared state. */
#ifndef OFFLINE_CHANGE_H
#define OFFLINE_CHANGE_H

#include "offline/record_keys.h"

struct change {
    const struct call *write;
    enum operation_type type; /* undefined if its effect cannot be worked out */
    struct fields keys;       /* none if it does not say which record */
    xmlNode *source;          /* the part of the request that has the new values */
    struct fields fields;     /* those values */
};

struct changes {
    struct change *items;
    size_t count;
};

/* Adds one for each record that the write names. `generated` is the ID that the client was given
 * for a new record, or NULL. `read_keys` are those of the read that the changes are for. This
 * alters the write's envelope, which must not be sent afterwards. */
void changes_add(struct arena *arena, struct changes *changes, const struct call *write,
                 const struct field *generated, struct fields read_keys);

/* The change's fields, less its keys and its caller's credentials. */
struct fields change_values(struct arena *arena, const struct change *change);
/* A source that has the change's keys under the given names, one for each key. */
xmlNode *change_keys_as(struct arena *arena, const struct change *change, struct words names);
/* What a record's fields call each of the change's keys. False if one has no counterpart. */
bool change_key_names(struct arena *arena, const struct change *change, struct words field_names,
                      struct words *names);
/* Whether `record` has the change's keys, under these names. */
bool change_is_to(const struct change *change, struct words names, const xmlNode *record);

#endif
