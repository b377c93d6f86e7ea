#include "cache/freshness.h"

#include "base/clock.h"

#define LONGEST_GUESS_MS ((int64_t)24 * 3600 * 1000)

/* RFC 9110, 15.1 */
static bool is_cacheable_by_default(unsigned status)
{
    static const unsigned statuses[] = {200, 203, 204, 300, 301, 308, 404, 405, 410, 414, 501};
    for (size_t i = 0; i < COUNT(statuses); i++)
        if (status == statuses[i])
            return true;
    return false;
}

/* These answer something in the request that is no part of a key. */
static bool is_never_stored(unsigned status)
{
    static const unsigned statuses[] = {206, 226, 304, 401, 407, 412, 416, 421, 428, 429, 431, 511};
    for (size_t i = 0; i < COUNT(statuses); i++)
        if (status == statuses[i])
            return true;
    return false;
}

static int64_t date_of(const struct headers *response, int64_t received)
{
    int64_t date;
    return time_from_http(headers_get(response, "Date"), &date) ? date : received;
}

static int64_t stated_lifetime(const struct headers *response, const struct directives *said,
                               int64_t received)
{
    const char *expires = headers_get(response, "Expires");
    int64_t end;
    if (said->s_maxage != NOT_GIVEN)
        return said->s_maxage;
    if (said->max_age != NOT_GIVEN || !expires)
        return said->max_age;
    int64_t date = date_of(response, received);
    return time_from_http(expires, &end) && end > date ? end - date : 0;
}

/* The customary tenth of the time since it last changed. */
static int64_t guessed_lifetime(const struct headers *response, int64_t received)
{
    int64_t modified;
    if (!time_from_http(headers_get(response, "Last-Modified"), &modified))
        return 0;
    int64_t guess = (date_of(response, received) - modified) / 10;
    return guess < 0 ? 0 : guess < LONGEST_GUESS_MS ? guess : LONGEST_GUESS_MS;
}

struct freshness freshness_of(const struct response *response, int64_t received)
{
    struct freshness freshness = {.said = directives_of(&response->headers)};
    freshness.lifetime = stated_lifetime(&response->headers, &freshness.said, received);
    freshness.is_explicit = freshness.lifetime != NOT_GIVEN;
    if (!freshness.is_explicit)
        freshness.lifetime = guessed_lifetime(&response->headers, received);
    return freshness;
}

int64_t freshness_initial_age(const struct headers *response, int64_t received, int64_t delay)
{
    struct str ages = str_of(headers_get(response, "Age"));
    int64_t stated = delta_seconds(header_cut_member(&ages));
    int64_t corrected = (stated == NOT_GIVEN ? 0 : stated) + delay;
    int64_t apparent = received - received % 1000 - date_of(response, received);
    return apparent > corrected ? apparent : corrected;
}

bool freshness_is_public(const struct freshness *freshness)
{
    return freshness->said.is_public || freshness->said.s_maxage != NOT_GIVEN;
}

bool freshness_allows_storing(const struct headers *request, const struct response *response,
                              const struct freshness *freshness)
{
    const struct directives *said = &freshness->said;
    bool understood = is_cacheable_by_default(response->status);
    if (is_never_stored(response->status) || said->is_private ||
        (said->must_understand ? !understood : said->no_store) ||
        headers_list(&response->headers, "Vary", str_of("*")))
        return false;
    if (headers_get(request, "Authorization") && !freshness_is_public(freshness) &&
        !said->must_revalidate)
        return false;
    /* One that begins a session is probably made for that session. */
    return freshness->is_explicit || said->is_public ||
           (understood && !headers_get(&response->headers, "Set-Cookie"));
}

bool freshness_is_declined(const struct directives *asked, int64_t age)
{
    return asked->no_cache || (asked->max_age != NOT_GIVEN && age >= asked->max_age);
}

enum reuse freshness_reuse(const struct freshness *freshness, int64_t age,
                           const struct directives *asked)
{
    const struct directives *said = &freshness->said;
    int64_t overdue = age - freshness->lifetime;
    bool fresh = age >= 0 && overdue < 0;
    bool strict = said->must_revalidate || said->proxy_revalidate || said->s_maxage != NOT_GIVEN;
    if (said->no_cache || (strict && !fresh))
        return REUSE_NONE;
    if (age < 0 || freshness_is_declined(asked, age) ||
        (asked->min_fresh != NOT_GIVEN && -overdue < asked->min_fresh))
        return REUSE_IN_TROUBLE;
    if (fresh)
        return REUSE_FRESH;
    bool tolerated = overdue < asked->max_stale ||
                     (overdue < said->stale_while_revalidate && asked->max_age == NOT_GIVEN);
    return tolerated ? REUSE_MEANWHILE : REUSE_IN_TROUBLE;
}
