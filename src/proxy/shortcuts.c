#include "proxy/shortcuts.h"

#include "base/map.h"

#include <stdlib.h>
#include <string.h>

#define MOST_BYTES ((size_t)12 << 20)
#define OVERHEAD ((size_t)2 << 10)
#define LAYOUT_COUNT 256
#define SIGHTING_COUNT 4096

/* Where the blanks were in the last request with some head. A wrong guess only finds nothing. */
struct layout {
    uint64_t head;
    struct blanks blanks;
};

struct shortcuts {
    struct map by_fingerprint;
    struct list by_use; /* the oldest first */
    size_t bytes;
    struct buf print; /* the fingerprint that is being made */
    struct layout layouts[LAYOUT_COUNT];
    uint32_t sightings[SIGHTING_COUNT];
};

struct shortcut *shortcut_new(void)
{
    struct shortcut *shortcut = xalloc(sizeof *shortcut);
    shortcut->references = 1;
    return shortcut;
}

static void release(void *arg)
{
    struct shortcut *shortcut = arg;
    if (--shortcut->references > 0)
        return;
    mould_clear(&shortcut->mould);
    arena_free(&shortcut->arena);
    free(shortcut);
}

void shortcut_hold(struct shortcut *shortcut, struct arena *arena)
{
    shortcut->references++;
    arena_defer(arena, release, shortcut);
}

/* Fingerprints. One is the request itself, less its blanks: equal ones are equal byte for byte. */

static void add_ended(struct buf *print, const char *text)
{
    buf_add(print, text, strlen(text) + 1);
}

/* Returns a hash of it. */
static uint64_t print_head(struct buf *print, const struct asking *asking)
{
    const struct request *request = asking->request;
    size_t sizes[] = {asking->remote, request->headers.count, request->body.len};
    buf_clear(print);
    buf_add(print, sizes, sizeof sizes);
    add_ended(print, asking->client);
    add_ended(print, request->method);
    add_ended(print, request->url.text);
    HEADERS_EACH (field, &request->headers) {
        add_ended(print, field->name);
        add_ended(print, field->value);
    }
    return hash64(0, buf_str(print));
}

/* False if the body has something else where a blank should be. */
static bool print_body(struct buf *print, struct str body, const struct blanks *blanks)
{
    size_t start = print->len;
    buf_add_str(print, body);
    buf_add(print, blanks->items, blanks->count * sizeof *blanks->items);
    for (const struct blank *blank = blanks->items; blank < blanks->items + blanks->count;
         blank++) {
        struct str text = str_upto(str_from(body, blank->at), blank->len);
        if (text.len < blank->len || !blank_takes(text))
            return false;
        memset(print->data + start + blank->at, 0, blank->len);
    }
    return true;
}

/* The table */

struct shortcuts *shortcuts_new(void)
{
    struct shortcuts *shortcuts = xalloc(sizeof *shortcuts);
    list_init(&shortcuts->by_use);
    return shortcuts;
}

static size_t size_of(const struct shortcut *shortcut)
{
    return 2 * shortcut->fingerprint.len + shortcut->entry.response.body.len + OVERHEAD;
}

static void drop(struct shortcuts *shortcuts, struct shortcut *shortcut)
{
    shortcuts->bytes -= size_of(shortcut);
    list_remove(&shortcut->link);
    release(map_remove(&shortcuts->by_fingerprint, shortcut->fingerprint));
}

void shortcuts_clear(struct shortcuts *shortcuts)
{
    map_clear(&shortcuts->by_fingerprint, release);
    list_init(&shortcuts->by_use);
    shortcuts->bytes = 0;
}

void shortcuts_free(struct shortcuts *shortcuts)
{
    shortcuts_clear(shortcuts);
    buf_free(&shortcuts->print);
    free(shortcuts);
}

struct shortcut *shortcuts_find(struct shortcuts *shortcuts, const struct asking *asking)
{
    static const struct blanks none;
    if (!shortcuts->by_fingerprint.count || asking->request->body.len > SHORTCUT_REQUEST_LIMIT)
        return NULL;
    uint64_t head = print_head(&shortcuts->print, asking);
    const struct layout *layout = &shortcuts->layouts[head % LAYOUT_COUNT];
    if (!print_body(&shortcuts->print, asking->request->body,
                    layout->head == head ? &layout->blanks : &none))
        return NULL;
    struct shortcut *shortcut = map_get(&shortcuts->by_fingerprint, buf_str(&shortcuts->print));
    if (shortcut) {
        list_remove(&shortcut->link);
        list_append(&shortcuts->by_use, &shortcut->link);
    }
    return shortcut;
}

bool shortcuts_want(struct shortcuts *shortcuts, const struct digest *key)
{
    uint32_t words[2];
    memcpy(words, key->bytes, sizeof words);
    /* Two places, so that a pair of keys in turn cannot keep each other out. */
    uint32_t *pair = &shortcuts->sightings[words[0] % (SIGHTING_COUNT / 2) * 2];
    if (pair[0] == words[1] || pair[1] == words[1])
        return true;
    pair[1] = pair[0];
    pair[0] = words[1];
    return false;
}

void shortcuts_add(struct shortcuts *shortcuts, const struct asking *asking,
                   struct shortcut *shortcut)
{
    const struct blanks *blanks = &shortcut->recipe.blanks;
    uint64_t head = print_head(&shortcuts->print, asking);
    struct layout *layout = &shortcuts->layouts[head % LAYOUT_COUNT];
    if (blanks->count || layout->head == head)
        *layout = (struct layout){head, *blanks};
    print_body(&shortcuts->print, asking->request->body, blanks);
    shortcut->fingerprint = arena_copy(&shortcut->arena, buf_str(&shortcuts->print));

    struct shortcut *old = map_get(&shortcuts->by_fingerprint, shortcut->fingerprint);
    if (old)
        drop(shortcuts, old);
    map_put(&shortcuts->by_fingerprint, shortcut->fingerprint, shortcut);
    list_append(&shortcuts->by_use, &shortcut->link);
    shortcuts->bytes += size_of(shortcut);
    while (shortcuts->bytes > MOST_BYTES)
        drop(shortcuts, CONTAINER(shortcuts->by_use.next, struct shortcut, link));
}
