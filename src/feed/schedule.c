#include "feed/schedule.h"

#define DAY_MS ((int64_t)24 * 3600 * 1000)
/* Trying costs the server nothing while it cannot be reached. */
#define UNREACHABLE_PAUSE_MS 60000

static int64_t least(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

static int64_t most(int64_t a, int64_t b)
{
    return a > b ? a : b;
}

static int64_t back_off(int64_t interval, uint64_t failures)
{
    int64_t pause = interval;
    for (uint64_t i = 0; i < failures && pause < DAY_MS; i++)
        pause = least(2 * pause, DAY_MS);
    return pause;
}

void schedule_after(struct schedule *schedule, const struct check *check, int64_t interval,
                    int64_t now, uint64_t chance)
{
    int64_t pause;
    if (check->result == CHECK_GOOD) {
        schedule->failures = 0;
        schedule->not_before = 0;
        pause = most(interval, least(check->rest, DAY_MS));
    } else if (check->result == CHECK_UNREACHABLE) {
        pause = least(interval, UNREACHABLE_PAUSE_MS);
    } else {
        schedule->not_before = most(schedule->not_before, now + least(check->rest, DAY_MS));
        pause = back_off(interval, ++schedule->failures);
    }
    pause = most(pause, schedule->not_before - now);
    schedule->checked = now;
    /* Feeds that were subscribed to together drift apart. */
    schedule->due = now + pause + (int64_t)(chance % (uint64_t)(pause / 10 + 1));
}

/* Times from before the clock was set back say nothing. */
int64_t schedule_wait(const struct schedule *schedule, int64_t now)
{
    return schedule->checked > now ? 0 : most(schedule->due - now, 0);
}

bool schedule_is_barred(const struct schedule *schedule, int64_t now)
{
    return schedule->checked <= now && now < schedule->not_before;
}
