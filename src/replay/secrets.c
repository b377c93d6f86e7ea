#include "replay/secrets.h"

#include "base/text.h"
#include "http/url.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define DIGITS "0123456789"
#define SHORTEST 6
#define SHORTEST_NUMBER 7
#define SHORTEST_WORD 10
#define UNMISTAKABLE 12 /* a shorter one counts only as a whole word */

#define UUID_STAND_IN "00000000-0000-4000-8000-000000000000"
#define HEX_STAND_IN "00000000000000000000000000000000"

static bool is_all(struct str value, const char *characters)
{
    for (size_t i = 0; i < value.len; i++)
        if (!value.ptr[i] || !strchr(characters, value.ptr[i]))
            return false;
    return true;
}

bool secret_is_stand_in(struct str value)
{
    return str_among(value, REDACTED " " NUMBER_STAND_IN " " UUID_STAND_IN " " HEX_STAND_IN);
}

const char *secret_stand_in(struct str value, bool for_client)
{
    if (!for_client)
        return REDACTED;
    if (value.len == strlen(UUID_STAND_IN) && value.ptr[8] == '-' &&
        is_all(value, "0123456789abcdefABCDEF-"))
        return UUID_STAND_IN;
    if (value.len >= strlen(HEX_STAND_IN) && is_all(value, "0123456789abcdefABCDEF"))
        return HEX_STAND_IN;
    return is_all(value, DIGITS) ? NUMBER_STAND_IN : REDACTED;
}

void secrets_free(struct secrets *secrets)
{
    map_clear(&secrets->known, NULL);
    arena_free(&secrets->arena);
}

static bool is_ordinary(struct str value)
{
    return value.len < SHORTEST || (value.len < SHORTEST_NUMBER && is_all(value, DIGITS)) ||
           (value.len < SHORTEST_WORD && is_all(value, "abcdefghijklmnopqrstuvwxyz"));
}

static void add(struct secrets *secrets, struct str value)
{
    if (is_ordinary(value) || memchr(value.ptr, 0, value.len) || map_get(&secrets->known, value))
        return;
    map_put(&secrets->known, value, secrets);
    words_add(&secrets->arena, &secrets->values, arena_text(&secrets->arena, value));
}

void secrets_merge(struct secrets *secrets, const struct secrets *more)
{
    for (size_t i = 0; i < more->values.count; i++)
        add(secrets, str_of(more->values.items[i]));
}

void secrets_learn(struct secrets *secrets, struct str value)
{
    struct arena scratch = {0};
    value = str_unquote(str_trim(value));
    if (!secret_is_stand_in(value) && str_find(value, REDACTED) == value.len) {
        struct str encoded = url_encode(&scratch, value);
        add(secrets, value);
        add(secrets, encoded);
        add(secrets, text_replace(&scratch, encoded, "%20", "+"));
        add(secrets, text_replace(&scratch, value, "&", "&amp;"));
        add(secrets, text_replace(&scratch, value, "/", "\\/"));
    }
    arena_free(&scratch);
}

static bool is_word_at(struct str text, size_t start, size_t len)
{
    size_t end = start + len;
    return !(start > 0 && isalnum((unsigned char)text.ptr[start - 1])) &&
           !(end < text.len && isalnum((unsigned char)text.ptr[end]));
}

static struct str scrub_one(struct arena *arena, struct str text, const char *secret,
                            bool for_client)
{
    size_t len = strlen(secret), copied = 0;
    struct buf out = {0};
    for (size_t at = 0; (at += str_find(str_from(text, at), secret)) < text.len; at += len) {
        if (len < UNMISTAKABLE && !is_word_at(text, at, len))
            continue;
        buf_add_str(&out, str_from(str_upto(text, at), copied));
        /* A number may stand where text would not be valid, as in JSON. */
        buf_add_text(&out,
                     secret_stand_in(str_of(secret), for_client || is_all(str_of(secret), DIGITS)));
        copied = at + len;
    }
    if (!copied)
        return text;
    buf_add_str(&out, str_from(text, copied));
    return arena_adopt(arena, &out);
}

static int compare_longest_first(const void *a, const void *b)
{
    size_t first = strlen(*(const char *const *)a), second = strlen(*(const char *const *)b);
    return (first < second) - (first > second);
}

struct str secrets_scrub(const struct secrets *secrets, struct arena *arena, struct str text,
                         bool for_client)
{
    struct words present = {0};
    for (size_t i = 0; i < secrets->values.count && text.len >= SHORTEST; i++)
        if (str_find(text, secrets->values.items[i]) < text.len)
            words_add(arena, &present, secrets->values.items[i]);
    /* One may contain another, and must not be left in part. */
    if (present.count)
        qsort(present.items, present.count, sizeof *present.items, compare_longest_first);
    for (size_t i = 0; i < present.count; i++)
        text = scrub_one(arena, text, present.items[i], for_client);
    return text;
}
