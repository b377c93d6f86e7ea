#include "base/clock.h"

#include <string.h>
#include <time.h>

static int64_t read_clock(clockid_t id)
{
    struct timespec now;
    clock_gettime(id, &now);
    return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

int64_t clock_steady(void)
{
    return read_clock(CLOCK_MONOTONIC);
}

int64_t clock_wall(void)
{
    return read_clock(CLOCK_REALTIME);
}

static struct tm broken_down(int64_t wall)
{
    time_t seconds = (time_t)(wall / 1000);
    struct tm parts = {0};
    gmtime_r(&seconds, &parts);
    return parts;
}

struct time_text time_as_iso(int64_t wall)
{
    struct time_text out = {""};
    struct tm parts = broken_down(wall);
    strftime(out.text, sizeof out.text, "%Y-%m-%dT%H:%M:%SZ", &parts);
    return out;
}

struct time_text time_as_http(int64_t wall)
{
    struct time_text out = {""};
    struct tm parts = broken_down(wall);
    strftime(out.text, sizeof out.text, "%a, %d %b %Y %H:%M:%S GMT", &parts);
    return out;
}

bool time_from_iso(const char *text, int64_t *wall)
{
    struct tm parts = {0}, zone = {0};
    const char *rest = strptime(text, " %Y-%m-%dT%H:%M:%S", &parts);
    if (!rest)
        return false;
    if (*rest == '.')
        rest += 1 + strspn(rest + 1, "0123456789");
    if ((*rest == '+' || *rest == '-') && !strptime(rest, "%z", &zone))
        return false;
    *wall = ((int64_t)timegm(&parts) - zone.tm_gmtoff) * 1000;
    return true;
}
