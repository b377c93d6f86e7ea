#include "offline/inference.h"

#include "base/log.h"
#include "wsdl/words.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

#define MOST_REDIRECTS 5

struct service {
    const char *host; /* that its WSDL came from */
    struct library *library;
};

/* Replaced as a whole. */
struct catalogue {
    struct arena arena;
    struct service *services; /* the most recently fetched first */
    size_t count;
};

struct inference {
    struct cache *cache;
    atomic_uint_fast64_t changes, changes_read;
    pthread_mutex_t refreshing;
    pthread_mutex_t lock; /* for the catalogue */
    struct catalogue catalogue;
};

/* The cached documents, for the length of a refresh. */
struct shelf {
    struct arena arena;
    struct map by_url; /* to the newest struct cache_entry, whoever fetched it */
    struct cache_entry *entries;
    size_t count;
};

static int compare_newest_first(const void *a, const void *b)
{
    const struct cache_entry *first = a, *second = b;
    return (first->stored < second->stored) - (first->stored > second->stored);
}

static void fill_shelf(struct shelf *shelf, struct cache *cache)
{
    struct digest *keys;
    size_t count = cache_find_tagged(cache, &shelf->arena, TAG_DOCUMENT, &keys);
    shelf->entries = arena_alloc(&shelf->arena, count * sizeof *shelf->entries);
    for (size_t i = 0; i < count; i++)
        shelf->count += cache_peek(cache, &shelf->arena, &keys[i], &shelf->entries[shelf->count]);
    qsort(shelf->entries, shelf->count, sizeof *shelf->entries, compare_newest_first);
    for (size_t i = shelf->count; i-- > 0;)
        map_put(&shelf->by_url, str_of(shelf->entries[i].url), &shelf->entries[i]);
}

static bool read_from_shelf(void *arg, struct arena *arena, const char *location, struct str *bytes,
                            struct error *err)
{
    struct shelf *shelf = arg;
    struct url url;
    bool valid = url_parse(&shelf->arena, location, &url, NULL);
    for (int hops = 0; valid && hops <= MOST_REDIRECTS; hops++) {
        const struct cache_entry *entry =
            map_get(&shelf->by_url, str_of(url_masked(&shelf->arena, url.text, URL_MASK_SECRETS)));
        if (entry && !response_is_redirect(&entry->response)) {
            *bytes = arena_copy(arena, entry->response.body);
            return true;
        }
        valid = entry && url_resolve(&shelf->arena, &url,
                                     headers_get(&entry->response.headers, "Location"), &url);
    }
    return FAIL(err, "no client has fetched %s", url_masked(arena, location, URL_MASK_ALL));
}

static void release_library(void *library)
{
    library_release(library);
}

static void add_service(struct catalogue *catalogue, struct shelf *shelf,
                        const struct cache_entry *entry)
{
    struct arena *arena = &catalogue->arena;
    struct qname root;
    struct url url;
    struct error err;
    if (map_get(&shelf->by_url, str_of(entry->url)) != entry ||
        xml_sniff_root(&shelf->arena, entry->response.body, &root) != XML_SNIFF_FOUND ||
        text_equal(root.ns, NS_XSD) || !url_parse(arena, entry->url, &url, NULL))
        return;
    struct library *library =
        library_infer(entry->url, &(struct document_source){read_from_shelf, shelf}, &err);
    if (!library) {
        log_line(LOG_WARN, "nothing is inferred from a WSDL of %s, which cannot be read",
                 url.origin);
        return;
    }
    arena_defer(arena, release_library, library);
    catalogue->services =
        arena_extend(arena, catalogue->services, catalogue->count, sizeof(struct service));
    catalogue->services[catalogue->count++] = (struct service){url.host, library};
}

static struct catalogue read_catalogue(struct cache *cache)
{
    struct catalogue catalogue = {0};
    struct shelf shelf = {0};
    fill_shelf(&shelf, cache);
    for (size_t i = 0; i < shelf.count; i++)
        add_service(&catalogue, &shelf, &shelf.entries[i]);
    map_clear(&shelf.by_url, NULL);
    arena_free(&shelf.arena);
    return catalogue;
}

void inference_refresh(struct inference *inference)
{
    pthread_mutex_lock(&inference->refreshing);
    uint64_t changes = atomic_load(&inference->changes);
    if (changes != atomic_load(&inference->changes_read)) {
        struct catalogue fresh = read_catalogue(inference->cache);
        pthread_mutex_lock(&inference->lock);
        struct catalogue old = inference->catalogue;
        inference->catalogue = fresh;
        pthread_mutex_unlock(&inference->lock);
        atomic_store(&inference->changes_read, changes);
        arena_free(&old.arena);
    }
    pthread_mutex_unlock(&inference->refreshing);
}

void inference_outdate(struct inference *inference)
{
    atomic_fetch_add(&inference->changes, 1);
}

bool inference_is_outdated(struct inference *inference)
{
    return atomic_load(&inference->changes) != atomic_load(&inference->changes_read);
}

/* A WSDL counts only for the host that it came from, or any site could set another's policy. */
struct library_match inference_find(struct inference *inference, struct arena *arena,
                                    const char *host, const struct library_query *query)
{
    struct library_match best = {0};
    struct library *library = NULL;
    pthread_mutex_lock(&inference->lock);
    for (size_t i = 0; i < inference->catalogue.count; i++) {
        const struct service *service = &inference->catalogue.services[i];
        if (!text_equal(service->host, host))
            continue;
        struct library_match match = library_find(service->library, query);
        bool named = match.operation && words_have(match.operation->endpoints, query->endpoint);
        bool found = match.operation || match.ambiguous;
        if (named || (found && !library)) {
            best = match;
            library = service->library;
        }
        if (named)
            break;
    }
    if (library)
        arena_defer(arena, release_library, library_hold(library));
    pthread_mutex_unlock(&inference->lock);
    return best;
}

struct inference *inference_new(struct cache *cache)
{
    struct inference *inference = xalloc(sizeof *inference);
    inference->cache = cache;
    atomic_init(&inference->changes, 1);
    atomic_init(&inference->changes_read, 0);
    pthread_mutex_init(&inference->refreshing, NULL);
    pthread_mutex_init(&inference->lock, NULL);
    return inference;
}

void inference_free(struct inference *inference)
{
    if (!inference)
        return;
    arena_free(&inference->catalogue.arena);
    pthread_mutex_destroy(&inference->refreshing);
    pthread_mutex_destroy(&inference->lock);
    free(inference);
}
