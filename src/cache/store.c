/* Keeps a database going, whatever is done to its file: a damaged one gives way to an empty one. */
#include "cache/store.h"

#include "base/file.h"
#include "base/log.h"
#include "base/scratch_file.h"
#include "cache/database.h"
#include "cache/trap.h"

#include <errno.h>
#include <fcntl.h>
#include <lmdb.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#define CHECK_LIMIT_S 120

struct store {
    struct arena arena;
    const char *dir, *file, *lock_file, *aside;
    uint64_t capacity;
    struct database *_Atomic db; /* NULL if none could be had after damage */
    pthread_mutex_t replacing;
    _Atomic uint32_t losses;
};

void digests_add(struct arena *arena, struct digests *digests, const struct digest *digest)
{
    digests->items = arena_extend(arena, digests->items, digests->count, sizeof *digest);
    digests->items[digests->count++] = *digest;
}

bool store_is_full(int code)
{
    return code == MDB_MAP_FULL;
}

const char *store_error(int code)
{
    return code == DATABASE_TOO_NEW ? "it was written by a newer version of soapdish"
                                    : mdb_strerror(code);
}

/* Damage at the start */

/* Whatever handlers the parent has, a crash or a hang must end the child, and quietly. */
static void prepare_to_crash(void)
{
    static const int fatal[] = {SIGSEGV, SIGBUS, SIGABRT, SIGFPE, SIGILL, SIGALRM};
    sigset_t set;
    sigemptyset(&set);
    for (size_t i = 0; i < COUNT(fatal); i++) {
        signal(fatal[i], SIG_DFL);
        sigaddset(&set, fatal[i]);
    }
    sigprocmask(SIG_UNBLOCK, &set, NULL);
    setrlimit(RLIMIT_CORE, &(struct rlimit){0});
    dup2(open("/dev/null", O_WRONLY), STDERR_FILENO);
    alarm(CHECK_LIMIT_S);
}

/* LMDB trusts its file, and crashes on a damaged one; so a child process tries it first. */
static bool is_damaged(const struct store *store)
{
    int status = 0;
    pid_t child = access(store->file, F_OK) == 0 ? fork() : -1;
    if (child == 0) {
        struct database *db;
        prepare_to_crash();
        int code = database_open(store->dir, store->capacity, &db);
        code = code ? code : database_exercise(db);
        /* A positive code is the system's, such as a full disk, and no fault of the file. */
        _exit(code < 0 && code != DATABASE_TOO_NEW && code != MDB_MAP_FULL);
    }
    return child > 0 && waitpid(child, &status, 0) == child && status != 0;
}

static int set_aside(const struct store *store)
{
    log_line(LOG_WARN, "the cache is damaged: starting an empty one; the old one is %s",
             store->aside);
    unlink(store->lock_file);
    return rename(store->file, store->aside) == 0 || errno == ENOENT ? 0 : errno;
}

/* Opening */

static int open_database(struct store *store)
{
    struct database *db;
    sigjmp_buf escape;
    if (sigsetjmp(escape, 0)) /* its lock file is mapped before it has any room on the disk */
        return ENOSPC;
    trap_set(&escape);
    int code = database_open(store->dir, store->capacity, &db);
    trap_set(NULL);
    store->db = db;
    return code;
}

static int open_in(struct store *store, const char *dir)
{
    store->dir = arena_text(&store->arena, str_of(dir));
    store->file = arena_printf(&store->arena, "%s/" DATABASE_FILE, dir);
    store->lock_file = arena_printf(&store->arena, "%s/" DATABASE_LOCK, dir);
    store->aside = arena_printf(&store->arena, "%s.damaged", store->file);
    /* Only one process uses the cache, so the lock file holds nothing of value, and may be bad. */
    unlink(store->lock_file);
    int code = is_damaged(store) ? set_aside(store) : 0;
    return code ? code : open_database(store);
}

/* Its files lose their names at once, so nothing is left behind. */
static int open_nameless(struct store *store)
{
    char *dir = arena_printf(&store->arena, "%s/soapdish-XXXXXX", scratch_dir());
    if (!mkdtemp(dir))
        return errno;
    int code = open_in(store, dir);
    unlink(store->file);
    unlink(store->lock_file);
    rmdir(dir);
    return code;
}

struct store *store_open(const char *dir, uint64_t capacity, struct error *err)
{
    struct store *store = xalloc(sizeof *store);
    store->capacity = capacity;
    pthread_mutex_init(&store->replacing, NULL);
    trap_install();
    int code = dir_is_lacking(dir) ? ENOENT : open_in(store, dir);
    if (code == 0)
        return store;
    const char *trouble =
        arena_printf(&store->arena, "cannot open the cache in %s: %s", dir, store_error(code));
    if (code != DATABASE_TOO_NEW && open_nameless(store) == 0) {
        log_line(LOG_ERROR, "%s; using an empty one that ends with this process", trouble);
        return store;
    }
    error_set(err, "%s", trouble);
    store_close(store);
    return NULL;
}

void store_close(struct store *store)
{
    database_close(store->db);
    pthread_mutex_destroy(&store->replacing);
    arena_free(&store->arena);
    free(store);
}

void store_condemn(struct store *store)
{
    unlink(store->file);
}

/* Damage while it runs */

/* The old database is never closed: other threads may be in it, and its locks may be held. */
static int replace_if_damaged(struct store *store, const struct database *db, int code)
{
    if (!db || (code != MDB_CORRUPTED && code != MDB_PAGE_NOTFOUND && code != MDB_PANIC))
        return code;
    store->losses++;
    pthread_mutex_lock(&store->replacing);
    if (store->db == db && (set_aside(store) != 0 || open_database(store) != 0))
        store->db = NULL;
    pthread_mutex_unlock(&store->replacing);
    return code;
}

/* Returns what `call` gives, in which `db` is the database. A macro, since a jump can return only
 * to a function that is still running. */
#define RETURN_TRAPPED(store, call)                                                                \
    struct database *db = (store)->db;                                                             \
    sigjmp_buf escape;                                                                             \
    if (sigsetjmp(escape, 0))                                                                      \
        return replace_if_damaged(store, db, MDB_CORRUPTED);                                       \
    trap_set(&escape);                                                                             \
    int code = db ? (call) : MDB_CORRUPTED;                                                        \
    trap_set(NULL);                                                                                \
    return replace_if_damaged(store, db, code)

int store_get(struct store *store, struct arena *arena, const struct digest *key, struct str *bytes)
{
    RETURN_TRAPPED(store, database_get(db, arena, key, bytes));
}

int store_find_tagged(struct store *store, struct arena *arena, struct hashes tags,
                      struct digests *keys)
{
    RETURN_TRAPPED(store, database_find_tagged(db, arena, tags, keys));
}

int store_each(struct store *store, void (*visit)(void *, const struct digest *, struct usage),
               void *arg)
{
    RETURN_TRAPPED(store, database_each(db, visit, arg));
}

int store_put(struct store *store, const struct row *rows, size_t count)
{
    RETURN_TRAPPED(store, database_put(db, rows, count));
}

int store_remove(struct store *store, struct digests keys)
{
    RETURN_TRAPPED(store, database_remove(db, keys));
}

int store_set_usage(struct store *store, struct digests keys, const struct usage *usages)
{
    RETURN_TRAPPED(store, database_set_usage(db, keys, usages));
}

uint32_t store_losses(struct store *store)
{
    return store->losses;
}

int store_sync(struct store *store)
{
    RETURN_TRAPPED(store, database_sync(db));
}
