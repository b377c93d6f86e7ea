#include "replay/telltale.h"

#include "base/secret.h"
#include "wsdl/words.h"

#include <ctype.h>

#define SHORTEST_TOKEN 12

/* A name, with its words run together, that ends in one of these. */
static const char endings[] =
    "password passwd pwd pswd passphrase passcode passwort kennwort senha "
    "contrasena motdepasse secret token credential credentials apikey "
    "sessionid sessionhandle trustedid cardnumber authcode authticket";
/* These count only as a whole word at its end. */
static const char last_words[] = "pass pw pin otp cvv cvc jwt sid sig signature session auth "
                                 "authentication authorization tokens passwords secrets";
static const char kinds_of_key[] =
    "access api app auth login license licence secret session private signing "
    "encryption transaction merchant client subscription user";
static const char harmless_tokens[] = "page next continuation sync change idempotency cursor";
/* Words that may follow, as in passwordHash, and leave it a secret. */
static const char forms[] =
    "hash text digest value string part plain encrypted confirm confirmation "
    "repeat new old";

static bool ends_in_any(const char *name, const char *list)
{
    for (struct str rest = str_of(list); rest.len;) {
        struct str ending = str_cut(&rest, " "), text = str_of(name);
        if (text.len >= ending.len && str_equal(str_from(text, text.len - ending.len), ending))
            return true;
    }
    return false;
}

bool telltale_value(struct str value)
{
    size_t digits = 0, letters = 0;
    for (size_t i = 0; i < value.len; i++) {
        if (isspace((unsigned char)value.ptr[i]) || value.ptr[i] == '<' || value.ptr[i] == '{')
            return false;
        digits += isdigit((unsigned char)value.ptr[i]) != 0;
        letters += isalpha((unsigned char)value.ptr[i]) != 0;
    }
    return value.len >= SHORTEST_TOKEN && digits && letters;
}

/* As in lastChangeOfPassword and daysToExpirePassword. */
static bool tells_about_secret(struct words words, struct str value)
{
    uint64_t number;
    bool is_date = value.len >= 10 && value.ptr[4] == '-' && value.ptr[7] == '-' &&
                   str_to_u64(str_upto(value, 4), &number);
    return is_date || (words.count > 2 && value.len <= 3 && str_to_u64(value, &number));
}

bool telltale_field(struct arena *arena, const struct rules *rules, const char *name,
                    struct str value)
{
    value = str_trim(value);
    if (!value.len || str_among(value, "true false null"))
        return false;
    struct words words = words_of_name(arena, name);
    while (words.count > 1 && word_among(words_last(words), forms))
        words.count--;
    const char *last = words_last(words);
    if (!*last || tells_about_secret(words, value) || words_include(words, harmless_tokens) ||
        rules_keep(rules, str_of(name)))
        return false;
    return word_among(last, last_words) || ends_in_any(words_joined(arena, words), endings) ||
           (text_equal(last, "key") && words_include(words, kinds_of_key)) ||
           (text_equal(last, "ticket") && telltale_value(value));
}

bool telltale_header(const struct rules *rules, const struct header *field)
{
    struct str name = str_of(field->name);
    return secret_name(name) && !rules_keep(rules, name) &&
           !str_has_any(name, "authenticate proxy-support access-control surrogate continuation "
                              "page-token next-token idempotency cache-key partition");
}
