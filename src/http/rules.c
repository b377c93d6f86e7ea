#include "http/rules.h"

struct rules rules_for(struct arena *arena, const struct rules *all, const char *url)
{
    struct rules matching = {0};
    for (size_t i = 0; i < all->count; i++) {
        if (!pattern_matches(all->items[i].match, str_of(url)))
            continue;
        matching.items = arena_extend(arena, matching.items, matching.count, sizeof(struct rule));
        matching.items[matching.count++] = all->items[i];
    }
    return matching;
}

bool rules_bypass(const struct rules *rules)
{
    for (size_t i = 0; i < rules->count; i++)
        if (rules->items[i].bypass)
            return true;
    return false;
}

bool rules_allow_local(const struct rules *rules)
{
    for (size_t i = 0; i < rules->count; i++)
        if (rules->items[i].allow_local)
            return true;
    return false;
}

int64_t rules_lifetime(const struct rules *rules)
{
    for (size_t i = 0; i < rules->count; i++)
        if (rules->items[i].lifetime >= 0)
            return rules->items[i].lifetime;
    return 0;
}

bool rules_ignore(const struct rules *rules, enum ignorable kind, struct str name)
{
    for (size_t i = 0; i < rules->count; i++)
        if (pattern_matches(rules->items[i].ignore[kind], name))
            return true;
    return false;
}

bool rules_redact_header(const struct rules *rules, struct str name)
{
    for (size_t i = 0; i < rules->count; i++)
        if (pattern_matches(rules->items[i].redact_header, name))
            return true;
    return false;
}

bool rules_keep(const struct rules *rules, struct str name)
{
    for (size_t i = 0; i < rules->count; i++)
        if (pattern_matches(rules->items[i].keep, name))
            return true;
    return false;
}
