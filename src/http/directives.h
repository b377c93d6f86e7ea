/* What Cache-Control says, in a request or a response (RFC 9111, 5.2, and RFC 5861). Pure. */
#ifndef HTTP_DIRECTIVES_H
#define HTTP_DIRECTIVES_H

#include "http/headers.h"

#define NOT_GIVEN (-1)

struct directives {
    bool no_store, no_cache, is_private, is_public;
    bool must_revalidate, proxy_revalidate, must_understand, only_if_cached;
    /* In ms, or NOT_GIVEN. One that is malformed is 0; of two, the first counts. */
    int64_t max_age, s_maxage, max_stale, min_fresh, stale_while_revalidate, stale_if_error;
};

struct directives directives_of(const struct headers *headers);
/* The same, with `Pragma: no-cache` standing in where there is no Cache-Control. */
struct directives directives_of_request(const struct headers *headers);

/* Whole seconds as ms, up to HTTP's ceiling of 2^31 s; NOT_GIVEN unless it is all digits. */
int64_t delta_seconds(struct str text);

#endif
