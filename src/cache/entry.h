/* A stored response. An entry owns nothing: it points into an arena. No shared state. */
#ifndef CACHE_ENTRY_H
#define CACHE_ENTRY_H

#include "http/message.h"

/* These numbers are stored. */
enum entry_kind {
    ENTRY_SERVICE, /* a SOAP reply or a WSDL, decompressed if possible; the rest are as sent */
    ENTRY_WEB,
    ENTRY_FEED,
    ENTRY_RELATED, /* a channel that is renewed only when it is read */
    ENTRY_ARTICLE, /* fetched ahead of its reader */
    ENTRY_CATALOG, /* the result of a query to a hub */
};

struct cache_entry {
    struct digest key;
    const char *url, *operation; /* for people */
    struct hashes tags;          /* by which it can be invalidated */
    bool evict_last;
    enum entry_kind kind;
    int64_t initial_age; /* on arrival */
    bool local;          /* it came from a loopback or link-local address */
    uint32_t edition;    /* set by the cache, for cache_use() */
    /* Set by cache_entry_fill(): */
    int64_t stored;           /* wall clock */
    struct digest variant;    /* of the request headers that the response's Vary names */
    struct response response; /* without cookies */
};

void cache_entry_fill(struct arena *arena, struct cache_entry *entry, const struct headers *request,
                      const struct response *response);

/* Whether it can answer a request with its key and these headers. */
bool cache_entry_suits(const struct cache_entry *entry, const struct headers *request);
/* The key for a response to such a request, if this entry has taken theirs and does not suit it. */
struct digest cache_entry_other_key(const struct cache_entry *entry, const struct headers *request);
/* The time since it was stored; negative if the clock has been set back. */
int64_t cache_entry_age(const struct cache_entry *entry);

/* Gives a response from an entry its Age. */
void cache_entry_set_age(struct arena *arena, const struct cache_entry *entry,
                         struct response *response);
/* The same, and a Content-Encoding that the request accepts. */
void cache_entry_present(struct arena *arena, const struct cache_entry *entry,
                         const struct headers *request, struct response *response);

struct str cache_entry_encode(struct arena *arena, const struct cache_entry *entry);
/* False if the bytes are damaged. The body points into them. */
bool cache_entry_decode(struct arena *arena, struct str bytes, struct cache_entry *entry);

#endif
