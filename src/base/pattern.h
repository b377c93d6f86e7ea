/* PCRE2 patterns. A compiled pattern lives in its arena, and any thread may match with it. */
#ifndef BASE_PATTERN_H
#define BASE_PATTERN_H

#include "base/arena.h"
#include "base/error.h"

struct pattern;

struct patterns {
    const struct pattern **items;
    size_t count;
};

enum {
    PATTERN_WHOLE = 1, /* must match all of the subject */
    PATTERN_NOCASE = 2,
};

/* NULL on a syntax error. */
struct pattern *pattern_compile(struct arena *arena, const char *source, unsigned flags,
                                struct error *err);
/* A NULL pattern matches nothing. */
bool pattern_matches(const struct pattern *pattern, struct str subject);

/* Start with a zeroed one. A group that took no part has a NULL `ptr`. */
struct match {
    struct str groups[3]; /* the whole, and the first two */
    size_t next;          /* where the search goes on */
};

bool pattern_find(const struct pattern *pattern, struct str subject, struct match *match);

#endif
