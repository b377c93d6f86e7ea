/* Each function lists likely values, best first, and takes the first that the type accepts. */
#include "wsdl/sample.h"

#include "wsdl/outcome.h"
#include "wsdl/regex.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define DIGITS "0123456789"
#define LONGEST_PADDING 8192
#define ALTERNATIVES_TRIED 8
#define LENGTHS_TRIED 4
#define WIDEST_NUMBER 20
#define LONGEST_MOMENT 40
/* Repetitions that give a pattern room for 64 bits, even in decimal digits. */
#define ROOMY 20
#define SHORTEST_SAFE_ID 6
/* Clients that hold numbers as doubles are exact up to here. */
#define LARGEST_ID 9000000000000000

struct search {
    struct arena *arena;
    const struct simple_type *type;
    const char *found;
};

static void offer(struct search *search, const char *value)
{
    if (!search->found && value && simple_type_accepts(search->arena, search->type, value))
        search->found = value;
}

static void offer_copy(struct search *search, const char *value)
{
    if (!search->found && simple_type_accepts(search->arena, search->type, value))
        search->found = arena_text(search->arena, str_of(value));
}

static const char *repeated(struct arena *arena, const char *unit, size_t times)
{
    struct buf text = {0};
    for (size_t i = 0; i < times && i < LONGEST_PADDING; i++)
        buf_add_text(&text, unit);
    return arena_adopt(arena, &text).ptr;
}

static size_t fewest_characters(const struct simple_type *type)
{
    size_t length = type->min_length < LONGEST_PADDING ? type->min_length : LONGEST_PADDING;
    return simple_type_is(type, "hexBinary")      ? length * 2
           : simple_type_is(type, "base64Binary") ? (length + 2) / 3 * 4
                                                  : length;
}

/* Tries texts of growing length, in each alternative of each pattern. */
static void offer_matches(struct search *search, struct regex_wish wish)
{
    const struct simple_type *type = search->type;
    size_t least_extra = wish.extra, shortest = fewest_characters(type);
    for (size_t i = 0; i < type->patterns.count * ALTERNATIVES_TRIED && !search->found; i++) {
        const char *pattern = type->patterns.items[i / ALTERNATIVES_TRIED];
        wish.alternative = i % ALTERNATIVES_TRIED;
        wish.extra = least_extra;
        for (int long_enough = 0, tries = 0;
             long_enough < LENGTHS_TRIED && tries < 64 && !search->found; tries++) {
            const char *text = regex_sample(search->arena, pattern, wish);
            size_t length = (size_t)xmlUTF8Strlen(BAD_CAST text);
            offer(search, text);
            long_enough += length >= shortest;
            wish.extra += length < shortest ? (shortest - length + 3) / 4 : 1;
        }
    }
}

/* One restriction may say how a text starts, and another how it ends. */
static void offer_joined_matches(struct search *search)
{
    struct words patterns = search->type->patterns;
    for (size_t i = 0; i + 1 < patterns.count && !search->found; i++) {
        const char *a = regex_sample(search->arena, patterns.items[i], (struct regex_wish){0});
        const char *b = regex_sample(search->arena, patterns.items[i + 1], (struct regex_wish){0});
        offer(search, arena_printf(search->arena, "%s%s", a, b));
        offer(search, arena_printf(search->arena, "%s%s", b, a));
    }
}

/* Plain values */

static void offer_number(struct search *search, long double number)
{
    for (int decimals = 0; decimals <= WIDEST_NUMBER; decimals++)
        offer(search, arena_printf(search->arena, "%.*Lf", decimals, number));
}

/* A pattern may ask for leading zeros, or for a sign. */
static void offer_padded(struct search *search, long double number)
{
    for (int width = 1; width <= WIDEST_NUMBER && !search->found; width++)
        for (int decimals = 0; decimals <= 4; decimals++) {
            offer(search, arena_printf(search->arena, "%0*.*Lf", width, decimals, number));
            offer(search, arena_printf(search->arena, "%+0*.*Lf", width, decimals, number));
        }
}

static void offer_numbers(struct search *search)
{
    const struct simple_type *type = search->type;
    long double low = type->minimum.value ? strtold(type->minimum.value, NULL) : 0;
    long double high = type->maximum.value ? strtold(type->maximum.value, NULL) : 0;
    const long double numbers[] = {0, 1, low, low + 1, -1, high, high - 1, (low + high) / 2};
    for (size_t i = 0; i < COUNT(numbers) && !search->found; i++)
        offer_number(search, numbers[i]);
    for (size_t i = 0; i < COUNT(numbers) && type->patterns.count; i++)
        offer_padded(search, numbers[i]);
}

/* Adds `step` to each run of digits in turn, which suits numbers, dates and most codes. */
static void offer_steps(struct search *search, const char *plain, long long step)
{
    for (const char *at = plain; *(at += strcspn(at, DIGITS)) && !search->found;) {
        int width = (int)strspn(at, DIGITS);
        long long number = width < WIDEST_NUMBER - 1 ? strtoll(at, NULL, 10) + step : -1;
        if (number >= 0)
            offer(search, arena_printf(search->arena, "%.*s%0*lld%s", (int)(at - plain), plain,
                                       width, number, at + width));
        at += width;
    }
}

/* A date or time just inside a bound that is itself excluded: one of its digits is off by one. */
static void offer_neighbours(struct search *search, const char *bound, int step)
{
    offer(search, bound);
    for (size_t i = str_of(bound).len; i-- > 0 && !search->found;) {
        char *text = arena_text(search->arena, str_of(bound));
        text[i] = (char)(text[i] + step);
        if (isdigit((unsigned char)bound[i]))
            offer(search, text);
    }
    offer_steps(search, str_of(bound).ptr, step);
}

static const char *usual_text(struct arena *arena, const struct simple_type *type)
{
    static const struct {
        const char *builtins, *value;
    } usual[] = {
        {"boolean", "false"},      {"dateTime", "1970-01-01T00:00:00Z"},
        {"date", "1970-01-01"},    {"time", "00:00:00"},
        {"duration", "PT0S"},      {"gYear", "1970"},
        {"gYearMonth", "1970-01"}, {"gMonth", "--01"},
        {"gMonthDay", "--01-01"},  {"gDay", "---01"},
        {"language", "en"},        {"Name NCName QName NMTOKEN ID IDREF", "none"},
    };
    static const char *const base64_endings[] = {"", "AA==", "AAA="};
    for (size_t i = 0; i < COUNT(usual); i++)
        if (simple_type_is(type, usual[i].builtins))
            return usual[i].value;
    if (simple_type_is(type, "base64Binary"))
        return arena_printf(arena, "%s%s", repeated(arena, "AAAA", type->min_length / 3),
                            base64_endings[type->min_length % 3]);
    return repeated(arena, simple_type_is(type, "hexBinary") ? "00" : "0", type->min_length);
}

/* `moment` with its end, or a stretch of it, taken from `match`. */
static void offer_splices(struct search *search, const char *moment, const char *match)
{
    char text[2 * LONGEST_MOMENT + 1];
    int len = (int)strlen(moment), match_len = (int)strlen(match);
    if (len > LONGEST_MOMENT || match_len > LONGEST_MOMENT)
        return;
    for (int kept = len; kept >= 0 && !search->found; kept--) {
        for (int skipped = 0; skipped <= match_len; skipped++) {
            snprintf(text, sizeof text, "%.*s%s", kept, moment, match + skipped);
            offer_copy(search, text);
        }
        snprintf(text, sizeof text, "%.*s%s%s", kept, moment, match,
                 moment + (kept + match_len < len ? kept + match_len : len));
        offer_copy(search, text);
    }
}

/* A pattern such as .*\+01:00 describes only a part of a date or time, so the rest is taken from a
 * valid one. Ones make a month and a day where zeros do not. */
static void offer_moments(struct search *search, const char *usual)
{
    static const char *const endings[] = {"", "Z", "+00:00", ".000", ".000Z", ".000+00:00"};
    const struct simple_type *type = search->type;
    const char *bare = arena_printf(search->arena, "%.*s", (int)strcspn(usual, "Z"), usual);
    for (size_t i = 0; i < COUNT(endings); i++)
        offer(search, arena_printf(search->arena, "%s%s", bare, endings[i]));

    struct simple_type unpatterned = *type;
    unpatterned.patterns.count = 0;
    const char *moments[] = {
        sample_plain(search->arena, &unpatterned), sample_variant(search->arena, &unpatterned, 0),
        str_starts(str_of(usual), "1970") ? arena_printf(search->arena, "2000%s", usual + 4)
                                          : usual};
    for (size_t i = 0; i < type->patterns.count * ALTERNATIVES_TRIED * 2 && !search->found; i++) {
        struct regex_wish wish = {.alternative = i / 2 % ALTERNATIVES_TRIED,
                                  .favourite = i % 2 ? '1' : '0'};
        const char *match =
            regex_sample(search->arena, type->patterns.items[i / 2 / ALTERNATIVES_TRIED], wish);
        for (size_t j = 0; j < COUNT(moments); j++)
            offer_splices(search, moments[j], match);
    }
}

/* A value of one of the type's members, or the shortest list of it. */
static void offer_member(struct search *search, const char *value)
{
    const struct simple_type *type = search->type;
    if (!value || !type->is_list) {
        offer(search, value);
        return;
    }
    const char *spaced = arena_printf(search->arena, " %s", *value ? value : "0");
    for (size_t more = 0; more < LENGTHS_TRIED && !search->found; more++) {
        const char *list = repeated(search->arena, spaced, type->min_length + more);
        offer(search, list + (*list == ' '));
    }
}

const char *sample_plain(struct arena *arena, const struct simple_type *type)
{
    struct search search = {arena, type, NULL};
    const char *usual =
        type->enumeration.count ? type->enumeration.items[0] : usual_text(arena, type);
    for (size_t i = 0; i < type->enumeration.count && !search.found; i++)
        if (!outcome_is_bad_value(arena, type->enumeration.items[i]))
            offer(&search, type->enumeration.items[i]);
    for (size_t i = 0; i < type->member_count && !search.found; i++)
        offer_member(&search, sample_plain(arena, &type->members[i]));
    if (simple_type_is_number(type))
        offer_numbers(&search);
    offer(&search, usual);
    if (!search.found && type->patterns.count &&
        simple_type_is(type, "dateTime date time gYear gYearMonth gMonth gMonthDay gDay"))
        offer_moments(&search, usual);
    offer_neighbours(&search, type->minimum.value, 1);
    offer_neighbours(&search, type->maximum.value, -1);
    offer_matches(&search, (struct regex_wish){0});
    offer_matches(&search, (struct regex_wish){.distinct = true});
    offer_matches(&search, (struct regex_wish){.favourite = '1'});
    offer_matches(&search, (struct regex_wish){.mixed = true});
    offer_joined_matches(&search);
    if (!search.found)
        offer(&search, repeated(arena, "a", type->min_length ? type->min_length : 1));
    return search.found ? search.found : usual;
}

const char *sample_variant(struct arena *arena, const struct simple_type *type, size_t index)
{
    struct search search = {arena, type, NULL};
    if (type->enumeration.count)
        return index < type->enumeration.count ? type->enumeration.items[index] : NULL;
    if (simple_type_is(type, "boolean"))
        return index == 0 ? "false" : index == 1 ? "true" : NULL;
    for (size_t i = 0; i < type->member_count; i++) {
        const char *value = sample_variant(arena, &type->members[i], index);
        offer(&search, value);
        offer_member(&search, value);
    }
    if (simple_type_is_integer(type) && type->minimum.value)
        offer_number(&search, strtold(type->minimum.value, NULL) + (long double)index +
                                  type->minimum.excluded);
    if (simple_type_is(type, "time"))
        offer(&search, arena_printf(arena, "%02zu:%02zu:00", index / 60, index % 60));
    const char *plain = sample_plain(arena, type);
    offer_steps(&search, plain, (long long)index + 1);
    offer_steps(&search, plain, -(long long)index - 1);
    offer(&search, arena_printf(arena, "%s%zu", plain, index + 1));
    offer(&search, arena_printf(arena, "-%zu", index + 1));
    const char *letters = arena_printf(arena, "[a-z]{%zu}", *plain ? strlen(plain) : 1);
    offer(&search,
          regex_sample(arena, letters, (struct regex_wish){.distinct = true, .number = index}));
    for (size_t extra = 0; extra < LENGTHS_TRIED; extra++)
        offer_matches(&search,
                      (struct regex_wish){.extra = extra, .distinct = true, .number = index});
    return search.found ? search.found : sample_unique(arena, type, index);
}

const char *sample_success(struct arena *arena, const struct simple_type *type)
{
    struct search search = {arena, type, NULL};
    offer(&search, outcome_best_value(arena, type->enumeration));
    for (size_t i = 0; i < type->member_count; i++)
        offer(&search, sample_success(arena, &type->members[i]));
    if (simple_type_is(type, "boolean")) {
        offer(&search, "true");
        offer(&search, "1");
    }
    if (simple_type_is(type, "string normalizedString token"))
        offer(&search, "OK");
    return search.found;
}

/* Unique values */

static int64_t largest_allowed(const struct simple_type *type)
{
    struct str builtin = str_of(type->builtin);
    int64_t largest = str_has_any(builtin, "byte")    ? INT8_MAX
                      : str_has_any(builtin, "short") ? INT16_MAX
                      : simple_type_is(type, "float") ? 1 << 24
                      : simple_type_is(type, "long unsignedLong decimal double")
                          ? LARGEST_ID
                          : INT32_MAX; /* also for xs:integer, which many clients hold in an int */
    size_t digits = type->total_digits;
    if (type->fraction_digits < digits)
        digits -= type->fraction_digits;
    int64_t nines = 0;
    for (size_t i = 0; i < digits && nines < largest; i++)
        nines = nines * 10 + 9;
    long double stated = type->maximum.value ? strtold(type->maximum.value, NULL) : LARGEST_ID;
    stated -= type->maximum.excluded;
    largest = nines < largest ? nines : largest;
    return stated < largest && stated > -LARGEST_ID ? (int64_t)stated : largest;
}

/* Servers count up from the bottom of the range, so this counts down through its top quarter. It
 * starts a little way in, because clients send the largest value to mean "no limit". */
static const char *unique_number(struct arena *arena, const struct simple_type *type, uint64_t seed)
{
    int64_t high = largest_allowed(type);
    long double stated = type->minimum.value ? strtold(type->minimum.value, NULL) : 0;
    int64_t low = stated > -LARGEST_ID && stated < high ? (int64_t)stated : 0;
    uint64_t room = high > low ? (uint64_t)(high - low) / 4 + 1 : 1;
    return arena_printf(arena, "%" PRId64, high - (int64_t)((seed % room + room / 61) % room));
}

static const char *unique_text(struct arena *arena, const struct simple_type *type, uint64_t seed)
{
    const char *hex = arena_printf(arena, "%016" PRIx64, seed);
    if (simple_type_is(type, "hexBinary base64Binary"))
        return hex;
    size_t padding = type->min_length > 20 ? type->min_length - 20 : 0;
    if (type->max_length >= 20)
        return arena_printf(arena, "tmp-%s%s", repeated(arena, "0", padding), hex);
    const char *pattern = arena_printf(arena, "Z[0-9A-Z]{%zu}", type->max_length - 1);
    return regex_sample(arena, pattern, (struct regex_wish){.distinct = true, .number = seed});
}

const char *sample_unique(struct arena *arena, const struct simple_type *type, uint64_t seed)
{
    struct search search = {arena, type, NULL};
    for (size_t i = 0; i < type->member_count; i++) {
        const char *value = sample_unique(arena, &type->members[i], seed);
        offer(&search, value);
        offer_member(&search, value);
    }
    offer(&search, simple_type_is_number(type) ? unique_number(arena, type, seed)
                                               : unique_text(arena, type, seed));
    for (size_t extra = ROOMY + 1; extra-- > 0 && !search.found;)
        offer_matches(&search,
                      (struct regex_wish){.extra = extra, .distinct = true, .number = seed});
    return search.found ? search.found : sample_plain(arena, type);
}

bool sample_has_room(struct arena *arena, const struct simple_type *type)
{
    const char *first = sample_unique(arena, type, 0);
    return strlen(first) >= SHORTEST_SAFE_ID && !text_equal(first, sample_unique(arena, type, 1));
}
