#include "offline/ids.h"

#include "base/descriptor.h"
#include "base/file.h"
#include "base/log.h"
#include "base/map.h"
#include "offline/id_file.h"

#include <fcntl.h>
#include <inttypes.h>
#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

/* Numbers start at random, so that an ID from a lost state directory is unlikely to come again. */
#define FIRST_NUMBERS 1000000

struct entry {
    struct issued_id id;
    struct entry *same_real; /* the next with that real ID, as one of another entity may have */
};

struct origin {
    struct map by_temporary, by_real; /* to struct entry */
};

struct ids {
    int dir;
    pthread_mutex_t files; /* taken first, and held through a sync */
    pthread_mutex_t lock;  /* for the rest */
    struct arena arena;
    struct map origins;
    uint64_t last_number;
    _Atomic uint64_t edition;
};

/* In memory, with the lock held */

static struct entry *find(const struct ids *ids, const char *name, struct str temporary)
{
    const struct origin *origin = map_get(&ids->origins, str_of(name));
    return origin ? map_get(&origin->by_temporary, temporary) : NULL;
}

static struct issued_id copy_id(struct arena *arena, const struct issued_id *id)
{
    return (struct issued_id){
        id->number,
        arena_text(arena, str_of(id->origin)),
        arena_text(arena, str_of(id->entity)),
        arena_text(arena, str_of(id->temporary)),
        arena_text(arena, str_of(id->field)),
        arena_text(arena, str_of(id->real)),
    };
}

static void remember(struct ids *ids, const struct issued_id *id)
{
    struct origin *origin = map_get(&ids->origins, str_of(id->origin));
    if (!origin) {
        origin = xalloc(sizeof *origin);
        map_put(&ids->origins, str_of(id->origin), origin);
    }
    struct entry *entry = ARENA_NEW(&ids->arena, struct entry);
    entry->id = copy_id(&ids->arena, id);
    map_put(&origin->by_temporary, str_of(id->temporary), entry);
    if (*entry->id.real) {
        entry->same_real = map_get(&origin->by_real, str_of(id->real));
        map_put(&origin->by_real, str_of(id->real), entry);
    }
}

/* On disk */

static bool save(struct ids *ids, const struct issued_id *id, struct error *err)
{
    struct arena arena = {0};
    bool ok = file_replace(ids->dir, arena_printf(&arena, "%" PRIu64, id->number),
                           id_file_encode(&arena, id), true, err) &&
              (descriptor_sync(ids->dir) || FAIL_ERRNO(err, "cannot sync the directory"));
    arena_free(&arena);
    return ok || FAIL_WITHIN(err, "cannot record the ID %s", id->temporary);
}

static bool load(struct ids *ids, struct arena *arena, const char *path, uint64_t number,
                 struct error *err)
{
    struct str bytes;
    if (!file_read(arena, AT_FDCWD, path, &bytes, err))
        return false;
    ids->last_number = number > ids->last_number ? number : ids->last_number;
    struct issued_id id = {.number = number};
    enum seal_status status = id_file_decode(arena, bytes, &id);
    if (status == SEAL_NEWER)
        return FAIL(err, "%s is from a newer version of soapdish", path);
    if (status == SEAL_OK)
        remember(ids, &id);
    else
        log_line(LOG_ERROR, "%s is damaged, so one temporary ID will not be swapped", path);
    return true;
}

static bool load_all(struct ids *ids, const char *dir, struct error *err)
{
    struct arena names_arena = {0};
    struct words names;
    bool ok = dir_list(&names_arena, dir, &names, err);
    for (size_t i = 0; ok && i < names.count; i++) {
        struct arena arena = {0};
        const char *path = arena_printf(&arena, "%s/%s", dir, names.items[i]);
        uint64_t number;
        if (str_to_u64(str_of(names.items[i]), &number))
            ok = load(ids, &arena, path, number, err);
        else if (str_ends_nocase(str_of(path), FILE_TEMPORARY_SUFFIX))
            unlink(path);
        arena_free(&arena);
    }
    arena_free(&names_arena);
    return ok;
}

static bool open_dir(struct ids *ids, const char *dir, struct error *err)
{
    ids->dir = open(dir, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    return ids->dir >= 0 || FAIL_ERRNO(err, "cannot open %s", dir);
}

struct ids *ids_open(const char *dir, struct error *err)
{
    struct ids *ids = xalloc(sizeof *ids);
    pthread_mutex_init(&ids->files, NULL);
    pthread_mutex_init(&ids->lock, NULL);
    ids->dir = -1;
    if (!dir_is_lacking(dir) && !(load_all(ids, dir, err) && open_dir(ids, dir, err))) {
        ids_close(ids);
        return NULL;
    }
    struct digest random = digest_random();
    if (!ids->last_number)
        ids->last_number = hash64(0, MAP_KEY(random)) % FIRST_NUMBERS;
    return ids;
}

static void free_origin(void *arg)
{
    struct origin *origin = arg;
    map_clear(&origin->by_temporary, NULL);
    map_clear(&origin->by_real, NULL);
    free(origin);
}

void ids_close(struct ids *ids)
{
    if (!ids)
        return;
    if (ids->dir >= 0)
        close(ids->dir);
    map_clear(&ids->origins, free_origin);
    arena_free(&ids->arena);
    pthread_mutex_destroy(&ids->files);
    pthread_mutex_destroy(&ids->lock);
    free(ids);
}

/* Changes */

uint64_t ids_next_number(struct ids *ids)
{
    pthread_mutex_lock(&ids->lock);
    uint64_t number = ++ids->last_number;
    pthread_mutex_unlock(&ids->lock);
    return number;
}

static void publish(struct ids *ids, const struct issued_id *id)
{
    pthread_mutex_lock(&ids->lock);
    remember(ids, id);
    ids->edition++;
    pthread_mutex_unlock(&ids->lock);
}

/* Whoever holds `files` may read without the lock, since only such a thread changes the maps. */

bool ids_issue(struct ids *ids, const struct issued_id *id, struct error *err)
{
    pthread_mutex_lock(&ids->files);
    bool ok = (!find(ids, id->origin, str_of(id->temporary)) ||
               FAIL(err, "the type of %s has no unused value for a temporary ID", id->field)) &&
              save(ids, id, err);
    if (ok)
        publish(ids, id);
    pthread_mutex_unlock(&ids->files);
    return ok;
}

bool ids_resolve(struct ids *ids, const char *origin, const char *temporary, const char *real,
                 struct error *err)
{
    pthread_mutex_lock(&ids->files);
    const struct entry *entry = find(ids, origin, str_of(temporary));
    bool ok = entry || FAIL(err, "'%s' is no temporary ID of %s", temporary, origin);
    if (entry) {
        struct issued_id id = entry->id;
        id.real = real;
        ok = save(ids, &id, err);
        publish(ids, &id);
    }
    pthread_mutex_unlock(&ids->files);
    return ok;
}

/* Questions */

uint64_t ids_edition(struct ids *ids)
{
    return ids->edition;
}

bool ids_any(struct ids *ids, const char *origin)
{
    pthread_mutex_lock(&ids->lock);
    bool any = map_get(&ids->origins, str_of(origin)) != NULL;
    pthread_mutex_unlock(&ids->lock);
    return any;
}

bool ids_find(struct ids *ids, struct arena *arena, const char *origin, struct str temporary,
              struct issued_id *id)
{
    pthread_mutex_lock(&ids->lock);
    const struct entry *entry = find(ids, origin, temporary);
    if (entry)
        *id = copy_id(arena, &entry->id);
    pthread_mutex_unlock(&ids->lock);
    return entry != NULL;
}

struct words ids_former(struct ids *ids, struct arena *arena, const char *origin,
                        struct words reals)
{
    struct words former = {0};
    pthread_mutex_lock(&ids->lock);
    const struct origin *known = map_get(&ids->origins, str_of(origin));
    for (size_t i = 0; known && i < reals.count; i++)
        for (const struct entry *entry = map_get(&known->by_real, str_of(reals.items[i])); entry;
             entry = entry->same_real)
            words_add(arena, &former, arena_text(arena, str_of(entry->id.temporary)));
    pthread_mutex_unlock(&ids->lock);
    return former;
}
