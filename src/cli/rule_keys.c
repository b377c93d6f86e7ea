#include "cli/rule_keys.h"

#include "base/text.h"
#include "base/xpath.h"

#define NAME (PATTERN_WHOLE | PATTERN_NOCASE)
#define GIVEN_TWICE "it is given twice in this rule; join the two with |"

struct rule *rule_add(struct arena *arena, struct rules *rules, const char *name)
{
    rules->items = arena_extend(arena, rules->items, rules->count, sizeof *rules->items);
    rules->items[rules->count] =
        (struct rule){.name = arena_text(arena, str_of(name)), .lifetime = -1};
    return &rules->items[rules->count++];
}

static bool set_xpath(struct arena *arena, const struct xpath **xpath, const char *value,
                      struct error *err)
{
    if (*xpath)
        return FAIL(err, GIVEN_TWICE);
    *xpath = xpath_compile(arena, value, NULL, err);
    return *xpath || FAIL_WITHIN(err, "write local names, without prefixes");
}

static bool *find_flag(struct rule *rule, const char *key)
{
    const struct {
        const char *key;
        bool *flag;
    } flags[] = {
        {"bypass", &rule->bypass},     {"allow-local", &rule->allow_local},
        {"related", &rule->related},   {"prefetch", &rule->prefetch},
        {"feedback", &rule->feedback},
    };
    for (size_t i = 0; i < COUNT(flags); i++)
        if (text_equal(key, flags[i].key))
            return flags[i].flag;
    return NULL;
}

bool rule_set(struct arena *arena, struct rule *rule, const char *key, const char *value,
              struct error *err)
{
    const struct {
        const char *key;
        const struct pattern **pattern;
        unsigned flags;
    } patterns[] = {
        {"match", &rule->match, 0},
        {"ignore-cookie", &rule->ignore[IGNORE_COOKIE], NAME},
        {"ignore-header", &rule->ignore[IGNORE_HEADER], NAME},
        {"ignore-query", &rule->ignore[IGNORE_QUERY], NAME},
        {"ignore-field", &rule->ignore[IGNORE_FIELD], NAME},
        {"identity-header", &rule->identity_header, NAME},
        {"keep-field", &rule->keep, NAME},
        {"redact-header", &rule->redact_header, NAME},
        {"redact-pattern", &rule->redact_pattern, 0},
    };
    for (size_t i = 0; i < COUNT(patterns); i++) {
        if (!text_equal(key, patterns[i].key))
            continue;
        if (*patterns[i].pattern)
            return FAIL(err, GIVEN_TWICE);
        *patterns[i].pattern = pattern_compile(arena, value, patterns[i].flags, err);
        return *patterns[i].pattern != NULL;
    }
    if (text_equal(key, "ignore-xpath"))
        return set_xpath(arena, &rule->ignore_xpath, value, err);
    if (text_equal(key, "redact-xpath"))
        return set_xpath(arena, &rule->redact_xpath, value, err);
    if (find_flag(rule, key))
        return text_to_bool(value, find_flag(rule, key), err);
    if (text_equal(key, "lifetime"))
        return text_to_duration(value, &rule->lifetime, err);
    return FAIL(err, "a rule has no such key");
}
