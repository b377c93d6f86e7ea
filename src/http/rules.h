/* Settings for URLs that match a pattern. Rules never change once read, so any thread may use
 * them. */
#ifndef HTTP_RULES_H
#define HTTP_RULES_H

#include "base/pattern.h"

enum ignorable {
    IGNORE_COOKIE,
    IGNORE_HEADER,
    IGNORE_QUERY,
    IGNORE_FIELD, /* an element, an attribute, a JSON member or a form field */
    IGNORABLE_COUNT,
};

struct rule {
    const char *name;
    const struct pattern *match;
    bool bypass;
    bool allow_local;                              /* for clients on other machines */
    bool related, prefetch, feedback;              /* for news channels */
    int64_t lifetime;                              /* negative if not set */
    const struct pattern *ignore[IGNORABLE_COUNT]; /* names that stay out of keys */
    const struct xpath *ignore_xpath;
    const struct pattern *identity_header; /* names that say who asks, though they do not look it */
    /* For tapes: */
    const struct pattern *redact_header, *redact_pattern;
    const struct pattern *keep; /* names that are no secret, though they look like one */
    const struct xpath *redact_xpath;
};

struct rules {
    struct rule *items;
    size_t count;
};

/* The rules that apply to a URL, in order. */
struct rules rules_for(struct arena *arena, const struct rules *all, const char *url);

bool rules_bypass(const struct rules *rules);
bool rules_allow_local(const struct rules *rules);
bool rules_related(const struct rules *rules);
bool rules_prefetch(const struct rules *rules);
bool rules_feedback(const struct rules *rules);
/* That of the first rule to set one. */
int64_t rules_lifetime(const struct rules *rules, int64_t otherwise);
bool rules_ignore(const struct rules *rules, enum ignorable kind, struct str name);
bool rules_identity_header(const struct rules *rules, struct str name);
bool rules_keep(const struct rules *rules, struct str name);
bool rules_redact_header(const struct rules *rules, struct str name);

#endif
