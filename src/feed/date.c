/* Rather than try formats in turn, this picks out whatever parts it knows, in any order. */
#include "feed/date.h"

#include "base/mem.h"
#include "base/str.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define DIGITS "0123456789"

struct number {
    int value;
    size_t digits;
};

struct parts {
    struct number numbers[3]; /* of the day, month and year, as they came */
    size_t count;
    int month; /* if it was named */
    int hour, minute, second, offset_minutes;
    bool timed, has_offset, dotted;
};

static int month_named(struct str word)
{
    /* After English: French, German, Spanish, Portuguese, Italian and Dutch. */
    static const char *const beginnings[] = {
        "jan ene gen",  "feb fev fév",     "mar mär mrz mrt maa", "apr avr abr", "may mai mag mei",
        "jun juin giu", "jul juil lug",    "aug aoû aou ago",     "sep set",     "oct okt out ott",
        "nov",          "dec déc dez dic",
    };
    for (size_t i = 0; i < COUNT(beginnings); i++)
        if (str_among(str_upto(word, 3), beginnings[i]) ||
            str_among(str_upto(word, 4), beginnings[i]))
            return (int)i + 1;
    return 0;
}

static int zone_named(struct str word)
{
    static const struct {
        const char *names;
        int minutes;
    } zones[] = {
        {"hst", -600},
        {"akst", -540},
        {"pst pt akdt", -480},
        {"mst mt pdt", -420},
        {"cst ct mdt", -360},
        {"est et cdt", -300},
        {"ast edt", -240},
        {"nst", -210},
        {"adt brt art", -180},
        {"ndt", -150},
        {"brst", -120},
        {"cet met mez bst west wat", 60},
        {"cest mest mesz eet sast", 120},
        {"eest msk eat", 180},
        {"msd", 240},
        {"pkt", 300},
        {"ist", 330},
        {"ict wib", 420},
        {"hkt sgt awst", 480},
        {"jst kst", 540},
        {"acst", 570},
        {"aest", 600},
        {"acdt", 630},
        {"aedt", 660},
        {"nzst", 720},
        {"nzdt", 780},
    };
    for (size_t i = 0; i < COUNT(zones); i++)
        if (str_among(word, zones[i].names))
            return zones[i].minutes;
    return 0;
}

/* The value of up to `max` digits, which it passes over. */
static int take_digits(const char **text, int max)
{
    int value = 0;
    for (; max > 0 && isdigit((unsigned char)**text); max--)
        value = value * 10 + *(*text)++ - '0';
    return value;
}

/* Each of these reads what starts `text`, and returns what follows. */

static const char *read_word(struct parts *parts, const char *text)
{
    struct str word = {text, 0};
    while (isalpha((unsigned char)text[word.len]) || (uint8_t)text[word.len] >= 0x80)
        word.len++;
    if (month_named(word)) /* the last wins, since "mar" is also a Tuesday */
        parts->month = month_named(word);
    else if (parts->timed && str_among(word, "am pm") && parts->hour <= 12)
        parts->hour = parts->hour % 12 + (str_is_nocase(word, "pm") ? 12 : 0);
    else if (parts->timed && !parts->has_offset && zone_named(word))
        parts->offset_minutes = zone_named(word);
    return text + word.len;
}

static const char *read_time(struct parts *parts, const char *text)
{
    int *fields[] = {&parts->hour, &parts->minute, &parts->second};
    for (size_t i = 0; i < COUNT(fields); i++) {
        *fields[i] = take_digits(&text, 2);
        text += *text == ':';
    }
    parts->timed = true;
    return *text == '.' ? text + 1 + strspn(text + 1, DIGITS) : text;
}

static const char *read_offset(struct parts *parts, const char *text)
{
    int sign = *text++ == '-' ? -1 : 1;
    int hours = take_digits(&text, strspn(text, DIGITS) == 3 ? 1 : 2);
    text += *text == ':';
    int minutes = take_digits(&text, 2);
    if (!parts->has_offset && hours <= 14)
        parts->offset_minutes = sign * (hours * 60 + minutes);
    parts->has_offset = true;
    return text + strspn(text, DIGITS);
}

static void add_number(struct parts *parts, const char **text, size_t digits)
{
    struct number number = {take_digits(text, (int)digits), digits};
    if (parts->count < COUNT(parts->numbers))
        parts->numbers[parts->count++] = number;
}

static const char *read_number(struct parts *parts, const char *text)
{
    size_t digits = strspn(text, DIGITS);
    bool compact_time = parts->count == 3 && (digits == 4 || digits == 6);
    if (!parts->timed && (compact_time || (digits <= 2 && text[digits] == ':')))
        return read_time(parts, text);
    if (parts->count == 0 && (digits == 8 || digits == 12 || digits == 14)) {
        add_number(parts, &text, 4);
        add_number(parts, &text, 2);
        add_number(parts, &text, 2);
        return text;
    }
    if (digits > 4)
        return text + digits;
    add_number(parts, &text, digits);
    parts->dotted = parts->dotted || *text == '.';
    return text;
}

static struct parts read_parts(const char *text)
{
    struct parts parts = {0};
    while (*text) {
        uint8_t c = (uint8_t)*text;
        if (isalpha(c) || c >= 0x80)
            text = read_word(&parts, text);
        else if (isdigit(c))
            text = read_number(&parts, text);
        else if ((c == '+' || c == '-') && parts.timed && isdigit((unsigned char)text[1]))
            text = read_offset(&parts, text);
        else
            text++;
    }
    return parts;
}

/* Fills in the year and month as people count them. */
static bool find_day(const struct parts *parts, struct tm *day)
{
    int a = parts->numbers[0].value, b = parts->numbers[1].value, c = parts->numbers[2].value;
    bool year_first = parts->numbers[0].digits == 4;
    if (parts->month && parts->count == 1 && year_first)
        *day = (struct tm){.tm_year = a, .tm_mon = parts->month, .tm_mday = 1};
    else if (parts->month && parts->count >= 2 && !(year_first && parts->count == 3))
        *day = (struct tm){
            .tm_year = year_first ? a : b, .tm_mon = parts->month, .tm_mday = year_first ? b : a};
    else if (year_first)
        *day = (struct tm){.tm_year = a, .tm_mon = b ? b : 1, .tm_mday = c ? c : 1};
    else if (parts->count < 3)
        return false;
    else if (a > 12 || parts->dotted) /* else it is taken to be American */
        *day = (struct tm){.tm_year = c, .tm_mon = b, .tm_mday = a};
    else
        *day = (struct tm){.tm_year = c, .tm_mon = a, .tm_mday = b};
    return day->tm_mon >= 1 && day->tm_mon <= 12 && day->tm_mday >= 1 && day->tm_mday <= 31;
}

int64_t feed_date(const char *text)
{
    size_t digits = strspn(text, DIGITS);
    if (!text[digits] && (digits == 10 || digits == 13)) /* Unix time, in s or ms */
        return strtoll(text, NULL, 10) * (digits == 10 ? 1000 : 1);

    struct parts parts = read_parts(text);
    struct tm when;
    if (!find_day(&parts, &when) || parts.hour > 24 || parts.minute > 59 || parts.second > 61)
        return 0;
    /* Two digits, or the years since 1900 that RFC 2822 allows for; .NET's "0001" is neither. */
    bool short_year = parts.numbers[0].digits < 4 && parts.numbers[parts.month ? 1 : 2].digits < 4;
    if (!short_year)
        when.tm_year -= 1900;
    else if (when.tm_year < 70)
        when.tm_year += 100;
    when.tm_mon--;
    when.tm_hour = parts.hour;
    when.tm_min = parts.minute - parts.offset_minutes;
    when.tm_sec = parts.second;
    int64_t seconds = timegm(&when);
    return seconds > 0 ? seconds * 1000 : 0;
}
