/* How replies say that a call went well or badly, judged by names and values. The arena is only
 * for scratch. No shared state. */
#ifndef WSDL_OUTCOME_H
#define WSDL_OUTCOME_H

#include "base/arena.h"

enum outcome_role {
    ROLE_DATA,
    ROLE_FAILURE, /* errors, isFault, warningText */
    ROLE_VERDICT, /* success, Ack, resultCode: says how the call went, in any reply */
    ROLE_RESULT,  /* return, status, AddCarResult: a verdict after a write, but data in a read */
};

enum outcome_role outcome_role(struct arena *arena, const char *name);

/* The value that most plainly reads as success, or NULL if none does. */
const char *outcome_best_value(struct arena *arena, struct words values);
bool outcome_is_success_word(const char *value);
bool outcome_is_bad_value(struct arena *arena, const char *value);

#endif
