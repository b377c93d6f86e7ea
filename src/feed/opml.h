/* Subscription lists in OPML. Results live in the arena passed in. No I/O and no shared state. */
#ifndef FEED_OPML_H
#define FEED_OPML_H

#include "base/arena.h"
#include "base/error.h"

struct outline {
    const char *url;
    const char *title; /* "" if it has none; opml_write() also takes NULL */
};

struct outlines {
    struct outline *items;
    size_t count;
};

/* The feeds of every folder, in order, each URL once. feed: URLs become http or https; other URLs
 * are as written, for the caller to judge. `path` is only for the error. */
bool opml_read(struct arena *arena, struct str bytes, const char *path, struct outlines *outlines,
               struct error *err);
/* OPML 2.0 in UTF-8. */
struct str opml_write(struct arena *arena, struct outlines outlines);

#endif
