/* Dates as feeds spell them. All functions are pure. */
#ifndef FEED_DATE_H
#define FEED_DATE_H

#include <stdint.h>

/* Reads RFC 822, ISO 8601, asctime() and their corruptions, as ms since 1970. A date with no zone,
 * or an unknown one, counts as UTC. 0 if `text` names no day after the start of 1970. */
int64_t feed_date(const char *text);

#endif
