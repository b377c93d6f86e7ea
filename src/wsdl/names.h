/* What an operation's name says about it. Calling a write a read is the costly mistake, so a name
 * that leaves doubt is TYPE_UNDEFINED. Results live in the arena passed in. No shared state. */
#ifndef WSDL_NAMES_H
#define WSDL_NAMES_H

#include "wsdl/words.h"

enum operation_type {
    TYPE_UNDEFINED,
    TYPE_QUERY,
    TYPE_SET,
    TYPE_REPLACE,
    TYPE_DELETE,
};

const char *operation_type_name(enum operation_type type);
bool operation_type_writes(enum operation_type type);

struct name_meaning {
    enum operation_type type;
    bool signs_in;       /* login, ping and the like: it changes no record */
    bool searches;       /* it reads many records, or finds one by something other than its key */
    bool relates;        /* as in removeFromGroup, where the group itself stays */
    struct words nouns;  /* the name less its verb: lower case, singular, without filler */
    const char *subject; /* the same for people to read, such as "deliveryAddress" */
    const char *verb;    /* in lower case; "" if there is none */
    const char *doubt;   /* why the verb was not believed, or NULL */
};

struct name_meaning name_meaning(struct arena *arena, const char *name);

/* A name that is all nouns, reduced as above and run together. */
const char *name_as_entity(struct arena *arena, const char *name);

#endif
