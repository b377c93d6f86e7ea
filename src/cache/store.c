#include "cache/store.h"

#include "base/file.h"
#include "base/log.h"
#include "base/pack.h"

#include <errno.h>
#include <fcntl.h>
#include <lmdb.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#define FORMAT_VERSION 1
#define TOO_NEW (MDB_KEYEXIST - 1) /* beside LMDB's own codes */
#define MOST_READERS 1024
#define REMOVAL_BATCH 512
#define CHECK_LIMIT_S 120

struct store {
    struct arena arena;
    const char *file;
    MDB_env *env;
    MDB_dbi meta, entries, usage, tags;
};

void digests_add(struct arena *arena, struct digests *digests, const struct digest *digest)
{
    digests->items = arena_extend(arena, digests->items, digests->count, sizeof *digest);
    digests->items[digests->count++] = *digest;
}

static MDB_val value_of(struct str bytes)
{
    return (MDB_val){bytes.len, (void *)bytes.ptr};
}

static MDB_val key_of(const struct digest *key)
{
    return (MDB_val){DIGEST_SIZE, (void *)key->bytes};
}

static struct unpacker reader_of(struct arena *arena, MDB_val value)
{
    return (struct unpacker){{value.mv_data, value.mv_size}, arena, false};
}

/* Commits if all went well. */
static int conclude(MDB_txn *txn, int code)
{
    if (code == 0)
        return mdb_txn_commit(txn);
    if (txn)
        mdb_txn_abort(txn);
    return code;
}

bool store_is_full(int code)
{
    return code == MDB_MAP_FULL;
}

const char *store_error(int code)
{
    return code == TOO_NEW ? "it was written by a newer version of soapdish" : mdb_strerror(code);
}

/* Usage records */

static int put_usage(struct store *store, MDB_txn *txn, const struct digest *key,
                     struct usage usage, struct hashes tags)
{
    struct buf record = {0};
    pack_u64(&record, (uint64_t)usage.stored);
    pack_u64(&record, usage.used);
    pack_u64(&record, usage.size);
    pack_u64(&record, (uint64_t)usage.uses << 1 | usage.evict_last);
    pack_hashes(&record, tags);
    MDB_val name = key_of(key), value = value_of(buf_str(&record));
    int code = mdb_put(txn, store->usage, &name, &value, 0);
    buf_free(&record);
    return code;
}

static struct usage unpack_usage(struct unpacker *in)
{
    struct usage usage = {.stored = (int64_t)unpack_u64(in)};
    usage.used = unpack_u64(in);
    usage.size = unpack_u64(in);
    uint64_t standing = unpack_u64(in);
    usage.uses = (uint8_t)(standing >> 1);
    usage.evict_last = standing & 1;
    return usage;
}

static bool get_usage(struct store *store, MDB_txn *txn, struct arena *arena,
                      const struct digest *key, struct usage *usage, struct hashes *tags)
{
    MDB_val name = key_of(key), value;
    if (mdb_get(txn, store->usage, &name, &value) != 0)
        return false;
    struct unpacker in = reader_of(arena, value);
    *usage = unpack_usage(&in);
    *tags = unpack_hashes(&in);
    return true;
}

/* Reading */

bool store_get(struct store *store, struct arena *arena, const struct digest *key,
               struct str *bytes)
{
    MDB_txn *txn;
    MDB_val name = key_of(key), value;
    if (mdb_txn_begin(store->env, NULL, MDB_RDONLY, &txn) != 0)
        return false;
    bool found = mdb_get(txn, store->entries, &name, &value) == 0;
    if (found)
        *bytes = (struct str){arena_text(arena, reader_of(arena, value).rest), value.mv_size};
    mdb_txn_abort(txn);
    return found;
}

/* Visits the whole table, or with `only` the values of one key. */
static int walk(struct store *store, MDB_dbi table, const MDB_val *only,
                void (*visit)(void *, MDB_val key, MDB_val value), void *arg)
{
    MDB_txn *txn;
    MDB_cursor *cursor = NULL;
    int code = mdb_txn_begin(store->env, NULL, MDB_RDONLY, &txn);
    if (code != 0)
        return code;
    code = mdb_cursor_open(txn, table, &cursor);
    MDB_val key = only ? *only : (MDB_val){0}, value;
    for (MDB_cursor_op step = only ? MDB_SET_KEY : MDB_FIRST;
         code == 0 && (code = mdb_cursor_get(cursor, &key, &value, step)) == 0;
         step = only ? MDB_NEXT_DUP : MDB_NEXT)
        visit(arg, key, value);
    mdb_cursor_close(cursor);
    mdb_txn_abort(txn);
    return code == MDB_NOTFOUND ? 0 : code;
}

struct gathering {
    struct arena *arena;
    struct digests *keys;
};

static void gather(void *arg, MDB_val tag, MDB_val key)
{
    (void)tag;
    struct gathering *gathering = arg;
    struct unpacker in = reader_of(NULL, key);
    struct digest digest = unpack_digest(&in);
    digests_add(gathering->arena, gathering->keys, &digest);
}

int store_find_tagged(struct store *store, struct arena *arena, struct hashes tags,
                      struct digests *keys)
{
    struct gathering gathering = {arena, keys};
    int code = 0;
    for (size_t i = 0; code == 0 && i < tags.count; i++) {
        MDB_val tag = {sizeof tags.items[i], &tags.items[i]};
        code = walk(store, store->tags, &tag, gather, &gathering);
    }
    return code;
}

struct visitor {
    void (*visit)(void *, const struct digest *, struct usage);
    void *arg;
};

static void visit_usage(void *arg, MDB_val key, MDB_val value)
{
    const struct visitor *visitor = arg;
    struct unpacker name = reader_of(NULL, key), record = reader_of(NULL, value);
    struct digest digest = unpack_digest(&name);
    struct usage usage = unpack_usage(&record);
    if (!name.failed && !record.failed)
        visitor->visit(visitor->arg, &digest, usage);
}

int store_each(struct store *store, void (*visit)(void *, const struct digest *, struct usage),
               void *arg)
{
    return walk(store, store->usage, NULL, visit_usage, &(struct visitor){visit, arg});
}

/* Changing */

static int erase(MDB_txn *txn, MDB_dbi table, MDB_val key, MDB_val *value)
{
    int code = mdb_del(txn, table, &key, value);
    return code == MDB_NOTFOUND ? 0 : code;
}

static int remove_one(struct store *store, MDB_txn *txn, const struct digest *key)
{
    struct arena arena = {0};
    struct usage usage;
    struct hashes tags = {0};
    MDB_val name = key_of(key);
    get_usage(store, txn, &arena, key, &usage, &tags);
    int code = erase(txn, store->entries, name, NULL);
    code = code ? code : erase(txn, store->usage, name, NULL);
    for (size_t i = 0; code == 0 && i < tags.count; i++)
        code = erase(txn, store->tags, (MDB_val){sizeof tags.items[i], &tags.items[i]}, &name);
    arena_free(&arena);
    return code;
}

int store_put(struct store *store, const struct digest *key, struct str bytes, struct usage usage,
              struct hashes tags)
{
    MDB_txn *txn = NULL;
    MDB_val name = key_of(key), value = value_of(bytes);
    int code = mdb_txn_begin(store->env, NULL, 0, &txn);
    code = code ? code : remove_one(store, txn, key);
    code = code ? code : mdb_put(txn, store->entries, &name, &value, 0);
    code = code ? code : put_usage(store, txn, key, usage, tags);
    for (size_t i = 0; code == 0 && i < tags.count; i++) {
        MDB_val tag = {sizeof tags.items[i], &tags.items[i]}, tagged = key_of(key);
        code = mdb_put(txn, store->tags, &tag, &tagged, 0);
    }
    return conclude(txn, code);
}

/* In batches, because a transaction needs free pages for all that it touches. */
int store_remove(struct store *store, struct digests keys)
{
    int code = 0;
    for (size_t i = 0; code == 0 && i < keys.count;) {
        MDB_txn *txn = NULL;
        code = mdb_txn_begin(store->env, NULL, 0, &txn);
        for (size_t end = i + REMOVAL_BATCH; code == 0 && i < end && i < keys.count; i++)
            code = remove_one(store, txn, &keys.items[i]);
        code = conclude(txn, code);
    }
    return code;
}

int store_set_usage(struct store *store, struct digests keys, const struct usage *usages)
{
    MDB_txn *txn = NULL;
    struct arena arena = {0};
    int code = mdb_txn_begin(store->env, NULL, 0, &txn);
    for (size_t i = 0; code == 0 && i < keys.count; i++) {
        struct usage usage;
        struct hashes tags;
        if (get_usage(store, txn, &arena, &keys.items[i], &usage, &tags))
            code = put_usage(store, txn, &keys.items[i], usages[i], tags);
    }
    arena_free(&arena);
    return conclude(txn, code);
}

int store_sync(struct store *store)
{
    return mdb_env_sync(store->env, 1);
}

void store_condemn(struct store *store)
{
    unlink(store->file);
}

/* Opening */

static int check_version(struct store *store, MDB_txn *txn)
{
    struct buf ours = {0};
    pack_u64(&ours, FORMAT_VERSION);
    MDB_val name = value_of(str_of("version")), value = value_of(buf_str(&ours));
    int code = mdb_put(txn, store->meta, &name, &value, MDB_NOOVERWRITE);
    if (code == MDB_KEYEXIST) { /* and `value` is now the stored one */
        struct unpacker in = reader_of(NULL, value);
        uint64_t version = unpack_u64(&in);
        code = version == FORMAT_VERSION  ? 0
               : version > FORMAT_VERSION ? TOO_NEW
                                          : MDB_INCOMPATIBLE;
    }
    buf_free(&ours);
    return code;
}

/* Leaves room for half-empty pages, and for those that a change keeps alive until it commits. Even
 * a removal needs some, so a file that has outgrown a lowered limit gets them too. */
static size_t map_size(const struct store *store, uint64_t capacity)
{
    struct stat info;
    uint64_t size = 2 * capacity;
    if (stat(store->file, &info) == 0 && (uint64_t)info.st_size > size)
        size = (uint64_t)info.st_size;
    size += (uint64_t)128 << 20;
    return (size_t)(size < SIZE_MAX / 4 ? size : SIZE_MAX / 4) & ~(size_t)0xffff;
}

static int open_tables(struct store *store, const char *dir, uint64_t capacity)
{
    MDB_txn *txn = NULL;
    int code = mdb_env_create(&store->env);
    code = code ? code : mdb_env_set_maxdbs(store->env, 8);
    code = code ? code : mdb_env_set_maxreaders(store->env, MOST_READERS);
    code = code ? code : mdb_env_set_mapsize(store->env, map_size(store, capacity));
    code =
        code ? code : mdb_env_open(store->env, dir, MDB_NOSYNC | MDB_NOTLS | MDB_NORDAHEAD, 0600);
    code = code ? code : mdb_txn_begin(store->env, NULL, 0, &txn);
    code = code ? code : mdb_dbi_open(txn, "meta", MDB_CREATE, &store->meta);
    code = code ? code : check_version(store, txn);
    code = code ? code : mdb_dbi_open(txn, "entries", MDB_CREATE, &store->entries);
    code = code ? code : mdb_dbi_open(txn, "usage", MDB_CREATE, &store->usage);
    code = code ? code : mdb_dbi_open(txn, "tags", MDB_CREATE | MDB_DUPSORT, &store->tags);
    return conclude(txn, code);
}

static void touch(void *sum, MDB_val key, MDB_val value)
{
    if (key.mv_size && value.mv_size)
        *(volatile char *)sum = ((char *)value.mv_data)[value.mv_size - 1];
}

/* Reads every table to its end, and tries a change. */
static int exercise(struct store *store, const char *dir, uint64_t capacity)
{
    char sink;
    struct digest unused = {{0}};
    int code = open_tables(store, dir, capacity);
    code = code ? code : walk(store, store->entries, NULL, touch, &sink);
    code = code ? code : walk(store, store->usage, NULL, touch, &sink);
    code = code ? code : walk(store, store->tags, NULL, touch, &sink);
    code =
        code ? code : store_put(store, &unused, str_of("?"), (struct usage){0}, (struct hashes){0});
    return code ? code : store_remove(store, (struct digests){&unused, 1});
}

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
static bool is_damaged(struct store *store, const char *dir, uint64_t capacity)
{
    int status = 0;
    pid_t child = access(store->file, F_OK) == 0 ? fork() : -1;
    if (child == 0) {
        prepare_to_crash();
        int code = exercise(store, dir, capacity);
        /* A positive code is the system's, such as a full disk, and no fault of the file. */
        _exit(code < 0 && code != TOO_NEW && code != MDB_MAP_FULL);
    }
    return child > 0 && waitpid(child, &status, 0) == child && status != 0;
}

static int open_in(struct store *store, const char *dir, uint64_t capacity)
{
    store->file = arena_printf(&store->arena, "%s/data.mdb", dir);
    /* Only one process uses the cache, so the lock file holds nothing of value, and may be bad. */
    unlink(arena_printf(&store->arena, "%s/lock.mdb", dir));
    if (is_damaged(store, dir, capacity)) {
        const char *aside = arena_printf(&store->arena, "%s.damaged", store->file);
        log_line(LOG_WARN, "the cache is damaged: starting an empty one; the old one is %s", aside);
        if (rename(store->file, aside) != 0)
            return errno;
    }
    return open_tables(store, dir, capacity);
}

/* Its files lose their names at once, so nothing is left behind. */
static int open_nameless(struct store *store, uint64_t capacity)
{
    const char *base = getenv("TMPDIR");
    char *dir = arena_printf(&store->arena, "%s/soapdish-XXXXXX", base && *base ? base : "/tmp");
    if (store->env)
        mdb_env_close(store->env);
    store->env = NULL;
    if (!mkdtemp(dir))
        return errno;
    int code = open_in(store, dir, capacity);
    unlink(store->file);
    unlink(arena_printf(&store->arena, "%s/lock.mdb", dir));
    rmdir(dir);
    return code;
}

struct store *store_open(const char *dir, uint64_t capacity, struct error *err)
{
    struct store *store = xalloc(sizeof *store);
    int code = dir_is_lacking(dir) ? ENOENT : open_in(store, dir, capacity);
    if (code == 0)
        return store;
    const char *trouble =
        arena_printf(&store->arena, "cannot open the cache in %s: %s", dir, store_error(code));
    if (code != TOO_NEW && open_nameless(store, capacity) == 0) {
        log_line(LOG_ERROR, "%s; using an empty one that ends with this process", trouble);
        return store;
    }
    error_set(err, "%s", trouble);
    store_close(store);
    return NULL;
}

void store_close(struct store *store)
{
    if (store->env)
        mdb_env_close(store->env);
    arena_free(&store->arena);
    free(store);
}
