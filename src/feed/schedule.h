/* When a feed is next asked for. Times are in ms on the wall clock. Pure. */
#ifndef FEED_SCHEDULE_H
#define FEED_SCHEDULE_H

#include <stdbool.h>
#include <stdint.h>

enum check_result {
    CHECK_GOOD,
    CHECK_UNREACHABLE, /* no request was sent */
    CHECK_FAILED,      /* but the stored feed is still the best there is */
    CHECK_DISOWNED,    /* the server has something else there now, which its readers should see */
};

/* What came of asking for a feed. */
struct check {
    enum check_result result;
    int64_t rest;        /* that the server asks for: by ttl or max-age, or else by Retry-After */
    const char *trouble; /* for people; NULL if there is none */
};

/* A zeroed one is due. */
struct schedule {
    int64_t checked, due;
    int64_t not_before; /* by Retry-After */
    uint64_t failures;  /* in a row */
};

/* `chance` is any random number. */
void schedule_after(struct schedule *schedule, const struct check *check, int64_t interval,
                    int64_t now, uint64_t chance);
/* How long until it is due; 0 if it is. */
int64_t schedule_wait(const struct schedule *schedule, int64_t now);
/* Whether the server has asked not to be troubled yet. */
bool schedule_is_barred(const struct schedule *schedule, int64_t now);

#endif
