/* A stored response. An entry owns nothing: it points into an arena. No shared state. */
#ifndef CACHE_ENTRY_H
#define CACHE_ENTRY_H

#include "http/message.h"

struct cache_entry {
    struct digest key;
    const char *url, *operation; /* for people */
    struct hashes tags;          /* by which it can be invalidated */
    bool evict_last;
    bool local; /* it came from a loopback or link-local address */
    /* Set by cache_entry_fill(): */
    int64_t stored;           /* wall clock */
    struct digest variant;    /* of the request headers that the response's Vary names */
    struct response response; /* decompressed if possible, and without cookies */
};

void cache_entry_fill(struct arena *arena, struct cache_entry *entry, const struct headers *request,
                      const struct response *response);

/* Whether it can answer a request with its key and these headers. */
bool cache_entry_suits(const struct cache_entry *entry, const struct headers *request);
/* Negative if the clock has been set back. */
int64_t cache_entry_age(const struct cache_entry *entry);

/* Gives a response from an entry its Age, and a Content-Encoding that the request accepts. */
void cache_entry_present(struct arena *arena, const struct cache_entry *entry,
                         const struct headers *request, struct response *response);

struct str cache_entry_encode(struct arena *arena, const struct cache_entry *entry);
/* False if the bytes are damaged. The body points into them. */
bool cache_entry_decode(struct arena *arena, struct str bytes, struct cache_entry *entry);

#endif
