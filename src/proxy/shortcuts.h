/* Answers that the cache has lately given, by the bytes of their requests, so that the same request
 * needs neither parsing nor hashing. recall.c says when one still holds.
 *
 * Each worker has its own, for its thread alone. */
#ifndef PROXY_SHORTCUTS_H
#define PROXY_SHORTCUTS_H

#include "base/list.h"
#include "cache/entry.h"
#include "http/listener.h"
#include "http/source.h"
#include "proxy/handler.h"

#define SHORTCUT_REQUEST_LIMIT ((size_t)8 << 10)
#define SHORTCUT_REPLY_LIMIT ((size_t)64 << 10)

/* All that a stored answer can depend on in a request. */
struct asking {
    const struct request *request;
    const char *client;
    bool remote;
};

/* Its maker fills in the first group, from its arena. */
struct shortcut {
    struct arena arena;
    const struct handler *handler;
    struct profile profile;
    struct hashes labels; /* of the writes that it would have to reflect */
    struct recipe recipe;
    struct cache_entry entry; /* of which the response is the answer */
    enum source source;
    uint64_t ids_edition;

    struct mould mould;
    struct str fingerprint;
    struct list link;
    unsigned references;
};

struct shortcuts;

struct shortcuts *shortcuts_new(void);
void shortcuts_clear(struct shortcuts *shortcuts);
void shortcuts_free(struct shortcuts *shortcuts);

/* NULL if there is none. It is valid until the next change. */
struct shortcut *shortcuts_find(struct shortcuts *shortcuts, const struct asking *asking);
/* Whether the entry has been served lately too. One that is served seldom is not worth a place. */
bool shortcuts_want(struct shortcuts *shortcuts, const struct digest *key);
/* Takes over one from shortcut_new(). Those used longest ago make room. */
void shortcuts_add(struct shortcuts *shortcuts, const struct asking *asking,
                   struct shortcut *shortcut);

struct shortcut *shortcut_new(void);
/* Keeps it alive for as long as `arena`. */
void shortcut_hold(struct shortcut *shortcut, struct arena *arena);

#endif
