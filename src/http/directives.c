#include "http/directives.h"

#define LONGEST_DELTA_S ((int64_t)1 << 31)

int64_t delta_seconds(struct str text)
{
    int64_t seconds = 0;
    for (size_t i = 0; i < text.len; i++) {
        if (text.ptr[i] < '0' || text.ptr[i] > '9')
            return NOT_GIVEN;
        seconds = seconds * 10 + (text.ptr[i] - '0');
        seconds = seconds < LONGEST_DELTA_S ? seconds : LONGEST_DELTA_S;
    }
    return text.len ? seconds * 1000 : NOT_GIVEN;
}

/* A directive that names fields counts for the whole response, as RFC 9111 allows; but cookies are
 * never stored in any case. */
static bool names_only_cookies(struct str fields)
{
    bool only = fields.len > 0;
    while (fields.len)
        only &= str_among(header_cut_member(&fields), "Set-Cookie Set-Cookie2");
    return only;
}

static void read_flag(struct directives *found, struct str name, struct str argument)
{
    const struct {
        const char *name;
        bool *value;
    } flags[] = {
        {"no-store", &found->no_store},
        {"no-cache", &found->no_cache},
        {"private", &found->is_private},
        {"public", &found->is_public},
        {"must-revalidate", &found->must_revalidate},
        {"proxy-revalidate", &found->proxy_revalidate},
        {"must-understand", &found->must_understand},
        {"only-if-cached", &found->only_if_cached},
    };
    for (size_t i = 0; i < COUNT(flags); i++)
        if (str_is_nocase(name, flags[i].name))
            *flags[i].value |= !names_only_cookies(argument);
}

static void read_span(struct directives *found, struct str name, struct str argument)
{
    const struct {
        const char *name;
        int64_t *value;
        int64_t bare; /* its value without an argument */
    } spans[] = {
        {"max-age", &found->max_age, 0},
        {"s-maxage", &found->s_maxage, 0},
        {"max-stale", &found->max_stale, LONGEST_DELTA_S * 1000},
        {"min-fresh", &found->min_fresh, 0},
        {"stale-while-revalidate", &found->stale_while_revalidate, 0},
        {"stale-if-error", &found->stale_if_error, 0},
    };
    int64_t span = delta_seconds(argument);
    for (size_t i = 0; i < COUNT(spans); i++)
        if (*spans[i].value == NOT_GIVEN && str_is_nocase(name, spans[i].name))
            *spans[i].value = !argument.len ? spans[i].bare : span == NOT_GIVEN ? 0 : span;
}

struct directives directives_of(const struct headers *headers)
{
    struct directives found = {
        .max_age = NOT_GIVEN,
        .s_maxage = NOT_GIVEN,
        .max_stale = NOT_GIVEN,
        .min_fresh = NOT_GIVEN,
        .stale_while_revalidate = NOT_GIVEN,
        .stale_if_error = NOT_GIVEN,
    };
    HEADERS_EACH (field, headers) {
        for (struct str rest = str_of(header_is(field, "Cache-Control") ? field->value : "");
             rest.len;) {
            struct str argument = header_cut_member(&rest);
            struct str name = str_trim(str_cut(&argument, "="));
            read_flag(&found, name, str_unquote(argument));
            read_span(&found, name, str_unquote(argument));
        }
    }
    return found;
}

struct directives directives_of_request(const struct headers *headers)
{
    struct directives found = directives_of(headers);
    if (!headers_get(headers, "Cache-Control"))
        found.no_cache = headers_list(headers, "Pragma", str_of("no-cache"));
    return found;
}
