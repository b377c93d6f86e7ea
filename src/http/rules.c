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

static bool any_sets(const struct rules *rules, size_t flag)
{
    for (size_t i = 0; i < rules->count; i++)
        if (*(const bool *)((const char *)&rules->items[i] + flag))
            return true;
    return false;
}

bool rules_bypass(const struct rules *rules)
{
    return any_sets(rules, offsetof(struct rule, bypass));
}

bool rules_allow_local(const struct rules *rules)
{
    return any_sets(rules, offsetof(struct rule, allow_local));
}

bool rules_related(const struct rules *rules)
{
    return any_sets(rules, offsetof(struct rule, related));
}

bool rules_prefetch(const struct rules *rules)
{
    return any_sets(rules, offsetof(struct rule, prefetch));
}

bool rules_feedback(const struct rules *rules)
{
    return any_sets(rules, offsetof(struct rule, feedback));
}

int64_t rules_lifetime(const struct rules *rules, int64_t otherwise)
{
    for (size_t i = 0; i < rules->count; i++)
        if (rules->items[i].lifetime >= 0)
            return rules->items[i].lifetime;
    return otherwise;
}

static bool any_matches(const struct rules *rules, size_t pattern, struct str name)
{
    for (size_t i = 0; i < rules->count; i++) {
        const void *member = (const char *)&rules->items[i] + pattern;
        if (pattern_matches(*(const struct pattern *const *)member, name))
            return true;
    }
    return false;
}

bool rules_ignore(const struct rules *rules, enum ignorable kind, struct str name)
{
    return any_matches(rules, offsetof(struct rule, ignore) + kind * sizeof(struct pattern *),
                       name);
}

bool rules_identity_header(const struct rules *rules, struct str name)
{
    return any_matches(rules, offsetof(struct rule, identity_header), name);
}

bool rules_redact_header(const struct rules *rules, struct str name)
{
    return any_matches(rules, offsetof(struct rule, redact_header), name);
}

bool rules_keep(const struct rules *rules, struct str name)
{
    return any_matches(rules, offsetof(struct rule, keep), name);
}
