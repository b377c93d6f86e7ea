/* Time, in milliseconds. Safe from any thread. */
#ifndef BASE_CLOCK_H
#define BASE_CLOCK_H

#include <stdbool.h>
#include <stdint.h>

/* For intervals: never jumps. */
int64_t clock_steady(void);
/* Since 1970, for what outlives the process. */
int64_t clock_wall(void);

struct time_text {
    char text[40];
};

/* 2026-01-31T08:30:00Z */
struct time_text time_as_iso(int64_t wall);
/* Sat, 31 Jan 2026 08:30:00 GMT */
struct time_text time_as_http(int64_t wall);
/* Reads exactly the three forms of RFC 9110, in any case. Takes NULL. */
bool time_from_http(const char *text, int64_t *wall);
/* Reads an xs:dateTime. One with no zone counts as UTC. */
bool time_from_iso(const char *text, int64_t *wall);

#endif
