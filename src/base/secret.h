/* Which names suggest a secret. Pure. */
#ifndef BASE_SECRET_H
#define BASE_SECRET_H

#include "base/str.h"

#define SECRET_MASK "***"

/* For a header, query parameter, element or attribute. Errs towards yes. */
bool secret_name(struct str name);

#endif
