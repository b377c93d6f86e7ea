#include "offline/handshakes.h"

#include "base/file.h"
#include "base/hash.h"
#include "base/log.h"
#include "base/map.h"

#include <fcntl.h>
#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

#define MOST_ENDPOINTS 4096

struct handshakes {
    char *dir;
    pthread_mutex_t lock;
    struct map names; /* a set of file names */
};

struct handshakes *handshakes_open(const char *dir)
{
    struct handshakes *handshakes = xalloc(sizeof *handshakes);
    struct arena arena = {0};
    struct words names;
    handshakes->dir = xstrdup(dir);
    pthread_mutex_init(&handshakes->lock, NULL);
    dir_list(&arena, dir, &names, NULL);
    for (size_t i = 0; i < names.count; i++)
        map_put(&handshakes->names, str_of(names.items[i]), handshakes);
    arena_free(&arena);
    return handshakes;
}

void handshakes_close(struct handshakes *handshakes)
{
    if (!handshakes)
        return;
    map_clear(&handshakes->names, NULL);
    pthread_mutex_destroy(&handshakes->lock);
    free(handshakes->dir);
    free(handshakes);
}

static struct digest_text name_of(const char *endpoint)
{
    struct digest digest = digest_of(str_of(endpoint));
    return digest_hex(&digest);
}

bool handshakes_has(struct handshakes *handshakes, const char *endpoint)
{
    pthread_mutex_lock(&handshakes->lock);
    bool found =
        handshakes->names.count && map_get(&handshakes->names, str_of(name_of(endpoint).text));
    pthread_mutex_unlock(&handshakes->lock);
    return found;
}

static void save(const char *dir, const char *endpoint, bool asks)
{
    struct arena arena = {0};
    struct error err;
    const char *path = arena_printf(&arena, "%s/%s", dir, name_of(endpoint).text);
    struct str content = str_of(arena_printf(&arena, "%s\n", endpoint));
    bool saved = asks ? dir_create(dir, &err) && file_replace(AT_FDCWD, path, content, false, &err)
                      : unlink(path) == 0 || FAIL_ERRNO(&err, "cannot remove %s", path);
    if (!saved)
        log_line(LOG_WARN, "%s", err.text);
    arena_free(&arena);
}

void handshakes_set(struct handshakes *handshakes, const char *endpoint, bool asks)
{
    struct digest_text name = name_of(endpoint);
    struct map *names = &handshakes->names;
    pthread_mutex_lock(&handshakes->lock);
    size_t before = names->count;
    if (!asks)
        map_remove(names, str_of(name.text));
    else if (names->count < MOST_ENDPOINTS)
        map_put(names, str_of(name.text), handshakes);
    bool changed = names->count != before;
    pthread_mutex_unlock(&handshakes->lock);
    if (changed)
        save(handshakes->dir, endpoint, asks);
}
