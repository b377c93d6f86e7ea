/* RSS 0.9x, 1.0 and 2.0 and Atom 0.3 and 1.0, as servers really send them.
 *
 * Results live in the arena passed in and do not point into the input. Texts are UTF-8 and never
 * NULL. No I/O and no shared state; call xml_init() first. */
#ifndef FEED_FEED_H
#define FEED_FEED_H

#include "base/xml.h"
#include "http/url.h"

/* feed_sniff() never asks for more than this. */
#define FEED_SNIFF_LIMIT ((size_t)64 << 10)
#define FEED_MAX_ITEMS 200000

/* These numbers are stored. */
enum feed_format {
    FEED_RSS_2, /* and 0.91 to 0.94 */
    FEED_RSS_090,
    FEED_RSS_1,
    FEED_ATOM_03,
    FEED_ATOM_1,
    FEED_FORMAT_COUNT,
};

struct feed_item {
    /* Its guid, id or rdf:about; else its link; else a hash of its text. Careless feeds give one
     * ID to several items, which history_merge() tells apart. */
    const char *id;
    const char *title;    /* may hold HTML */
    const char *link;     /* the article's absolute http(s) URL without a fragment, or "" */
    struct words related; /* absolute URLs of related channels, such as its comments */
    int64_t date;         /* when it was published, else updated; 0 if it does not say */
    enum feed_format format;
    struct str xml; /* its element, with the namespaces, base and language that it inherited */
};

struct feed {
    const char *title;
    int64_t ttl; /* how long it asks to be left alone, in ms; 0 if it does not say */
    struct feed_item *items;
    size_t count;
    enum feed_format format;
    struct str frame; /* the document without its items */
};

/* Whether `start`, the first bytes of a body in any encoding, begins a feed. A body that ends
 * while the answer is XML_SNIFF_MORE is not one. */
enum xml_sniff feed_sniff(struct arena *arena, struct str start);

/* Repairs what it can, but fails on a document that is cut off. `charset` is from HTTP, or NULL;
 * `base` is where the document came from. */
bool feed_parse(struct arena *arena, struct str bytes, const char *charset, const struct url *base,
                struct feed *feed, struct error *err);

#endif
