/* Settings for URLs that match a pattern. Rules never change once read, so any thread may use
 * them. */
#ifndef HTTP_RULES_H
#define HTTP_RULES_H

#include "base/pattern.h"

enum ignorable {
    IGNORE_COOKIE,
    IGNORE_HEADER,
    IGNORE_QUERY,
    IGNORABLE_COUNT,
};

struct rule {
    const char *name;
    const struct pattern *match;
    bool bypass;
    int64_t lifetime;                              /* negative if not set */
    const struct pattern *ignore[IGNORABLE_COUNT]; /* names that stay out of keys */
};

struct rules {
    struct rule *items;
    size_t count;
};

/* The rules that apply to a URL, in order. */
struct rules rules_for(struct arena *arena, const struct rules *all, const char *url);

bool rules_bypass(const struct rules *rules);
/* That of the first rule to set one, else 0. */
int64_t rules_lifetime(const struct rules *rules);
bool rules_ignore(const struct rules *rules, enum ignorable kind, struct str name);

#endif
