/* How feeds are kept. Durations are in ms. They never change once read, so any thread may use
 * them. */
#ifndef FEED_SETTINGS_H
#define FEED_SETTINGS_H

#include <stdint.h>

struct feed_settings {
    int64_t interval; /* between polls, at the least */
    int64_t max_age;  /* of a stored feed that is served without waiting for its origin */
    int64_t idle;     /* after the last read, when polling stops */
    uint64_t history_count;
    int64_t history_age;
    uint64_t prefetch_budget; /* in bytes a day */
};

#endif
