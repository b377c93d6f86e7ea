#include "base/clock.h"

#include "base/mem.h"

#include <ctype.h>
#include <stdlib.h>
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

/* In `shape`, 9 is a digit, _ a digit or a space, and a a letter. strptime() alone is too lax. */
static bool has_shape(const char *text, const char *shape)
{
    for (; *text && *shape; text++, shape++) {
        int c = tolower((unsigned char)*text);
        bool fits = *shape == '9'   ? isdigit(c)
                    : *shape == '_' ? isdigit(c) || c == ' '
                    : *shape == 'a' ? isalpha(c)
                                    : c == *shape;
        if (!fits)
            return false;
    }
    return !*text && !*shape;
}

/* Two digits mean the latest such year that is at most 50 years ahead. */
static int whole_year(int year)
{
    int latest = broken_down(clock_wall()).tm_year + 50;
    return latest - (latest - year % 100) % 100;
}

bool time_from_http(const char *text, int64_t *wall)
{
    static const struct {
        const char *shape, *format; /* of what follows the day of the week */
    } forms[] = {
        {", 99 aaa 9999 99:99:99 gmt", ", %d %b %Y %T"},
        {", 99-aaa-99 99:99:99 gmt", ", %d-%b-%y %T"},
        {" aaa _9 99:99:99 9999", " %b %e %T %Y"},
    };
    struct tm parts = {0};
    const char *rest = text ? strptime(text, "%a", &parts) : NULL;
    for (size_t i = 0; rest && i < COUNT(forms); i++) {
        if (!has_shape(rest, forms[i].shape) || !strptime(rest, forms[i].format, &parts))
            continue;
        if (strstr(forms[i].format, "%y"))
            parts.tm_year = whole_year(parts.tm_year);
        *wall = (int64_t)timegm(&parts) * 1000;
        return true;
    }
    return false;
}

/* +hh, +hhmm or +hh:mm. Not every strptime() reads them all. */
static bool read_zone(const char *text, int64_t *seconds)
{
    char digits[] = "0000";
    size_t count = 0;
    for (const char *at = text + 1; count < 4 && (isdigit((unsigned char)*at) || *at == ':'); at++)
        if (*at != ':')
            digits[count++] = *at;
    long hhmm = strtol(digits, NULL, 10);
    *seconds = (hhmm / 100 * 60 + hhmm % 100) * (*text == '-' ? -60 : 60);
    return (count == 2 || count == 4) && hhmm % 100 < 60;
}

bool time_from_iso(const char *text, int64_t *wall)
{
    struct tm parts = {0};
    int64_t zone = 0;
    const char *rest = strptime(text, " %Y-%m-%dT%H:%M:%S", &parts);
    if (!rest)
        return false;
    if (*rest == '.')
        rest += 1 + strspn(rest + 1, "0123456789");
    if ((*rest == '+' || *rest == '-') && !read_zone(rest, &zone))
        return false;
    *wall = ((int64_t)timegm(&parts) - zone) * 1000;
    return true;
}
