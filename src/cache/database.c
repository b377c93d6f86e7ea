#include "cache/database.h"

#include "base/pack.h"

#include <lmdb.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define FORMAT_VERSION 1
#define MOST_READERS 1024
#define REMOVAL_BATCH 512
/* LMDB needs a run of free pages for a value, and grows its file when the free ones are scattered.
 * So an entry is cut into pieces of four pages, less their header. Not of one: LMDB would keep the
 * memory for each single page of its largest commit. */
#define PIECE_SIZE (4 * 4096 - 16)

struct database {
    MDB_env *env;
    MDB_dbi meta, entries, usage, tags;
};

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

/* Entries */

struct piece_key {
    uint8_t bytes[DIGEST_SIZE + 4];
};

/* The first piece has the entry's own key. */
static MDB_val key_of_piece(struct piece_key *room, const struct digest *key, uint32_t number)
{
    memcpy(room->bytes, key->bytes, DIGEST_SIZE);
    for (int i = 0; i < 4; i++)
        room->bytes[DIGEST_SIZE + i] = (uint8_t)(number >> (24 - 8 * i));
    return (MDB_val){number ? sizeof room->bytes : DIGEST_SIZE, room->bytes};
}

static int get_pieces(struct database *db, MDB_txn *txn, struct arena *arena,
                      const struct digest *key, struct str *bytes)
{
    struct piece_key room;
    struct str *pieces = NULL;
    size_t total = 0;
    uint32_t count = 0;
    for (MDB_val value = {PIECE_SIZE, NULL}; value.mv_size == PIECE_SIZE; count++) {
        MDB_val name = key_of_piece(&room, key, count);
        int code = mdb_get(txn, db->entries, &name, &value);
        if (code != 0)
            return code;
        pieces = arena_extend(arena, pieces, count, sizeof *pieces);
        pieces[count] = (struct str){value.mv_data, value.mv_size};
        total += value.mv_size;
    }
    *bytes = (struct str){arena_join(arena, pieces, count), total};
    return 0;
}

/* The last is shorter than the rest, even if that makes it empty. */
static int put_pieces(struct database *db, MDB_txn *txn, const struct digest *key, struct str bytes)
{
    struct piece_key room;
    int code = 0;
    for (uint32_t number = 0; code == 0 && number <= bytes.len / PIECE_SIZE; number++) {
        struct str rest = str_from(bytes, (size_t)number * PIECE_SIZE);
        MDB_val name = key_of_piece(&room, key, number);
        MDB_val value = value_of(str_upto(rest, PIECE_SIZE));
        code = mdb_put(txn, db->entries, &name, &value, 0);
    }
    return code;
}

static int erase_pieces(struct database *db, MDB_txn *txn, const struct digest *key)
{
    struct piece_key room;
    int code = 0;
    for (uint32_t number = 0; code == 0; number++) {
        MDB_val name = key_of_piece(&room, key, number);
        code = mdb_del(txn, db->entries, &name, NULL);
    }
    return code == MDB_NOTFOUND ? 0 : code;
}

/* Usage records */

static int put_usage(struct database *db, MDB_txn *txn, const struct digest *key,
                     struct usage usage, struct hashes tags)
{
    struct buf record = {0};
    pack_u64(&record, (uint64_t)usage.stored);
    pack_u64(&record, usage.used);
    pack_u64(&record, usage.size);
    pack_u64(&record, (uint64_t)usage.uses << 1 | usage.evict_last);
    pack_hashes(&record, tags);
    MDB_val name = key_of(key), value = value_of(buf_str(&record));
    int code = mdb_put(txn, db->usage, &name, &value, 0);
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

static bool get_usage(struct database *db, MDB_txn *txn, struct arena *arena,
                      const struct digest *key, struct usage *usage, struct hashes *tags)
{
    MDB_val name = key_of(key), value;
    if (mdb_get(txn, db->usage, &name, &value) != 0)
        return false;
    struct unpacker in = reader_of(arena, value);
    *usage = unpack_usage(&in);
    *tags = unpack_hashes(&in);
    return true;
}

/* Reading */

int database_get(struct database *db, struct arena *arena, const struct digest *key,
                 struct str *bytes)
{
    MDB_txn *txn;
    int code = mdb_txn_begin(db->env, NULL, MDB_RDONLY, &txn);
    if (code != 0)
        return code;
    code = get_pieces(db, txn, arena, key, bytes);
    mdb_txn_abort(txn);
    return code;
}

/* Visits the whole table, or with `only` the values of one key. */
static int walk(struct database *db, MDB_dbi table, const MDB_val *only,
                void (*visit)(void *, MDB_val key, MDB_val value), void *arg)
{
    MDB_txn *txn;
    MDB_cursor *cursor = NULL;
    int code = mdb_txn_begin(db->env, NULL, MDB_RDONLY, &txn);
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

int database_find_tagged(struct database *db, struct arena *arena, struct hashes tags,
                         struct digests *keys)
{
    struct gathering gathering = {arena, keys};
    int code = 0;
    for (size_t i = 0; code == 0 && i < tags.count; i++) {
        MDB_val tag = {sizeof tags.items[i], &tags.items[i]};
        code = walk(db, db->tags, &tag, gather, &gathering);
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

int database_each(struct database *db, void (*visit)(void *, const struct digest *, struct usage),
                  void *arg)
{
    return walk(db, db->usage, NULL, visit_usage, &(struct visitor){visit, arg});
}

/* Changing */

static int erase(MDB_txn *txn, MDB_dbi table, MDB_val key, MDB_val *value)
{
    int code = mdb_del(txn, table, &key, value);
    return code == MDB_NOTFOUND ? 0 : code;
}

static int remove_one(struct database *db, MDB_txn *txn, const struct digest *key)
{
    struct arena arena = {0};
    struct usage usage;
    struct hashes tags = {0};
    MDB_val name = key_of(key);
    get_usage(db, txn, &arena, key, &usage, &tags);
    int code = erase_pieces(db, txn, key);
    code = code ? code : erase(txn, db->usage, name, NULL);
    for (size_t i = 0; code == 0 && i < tags.count; i++)
        code = erase(txn, db->tags, (MDB_val){sizeof tags.items[i], &tags.items[i]}, &name);
    arena_free(&arena);
    return code;
}

static int put_one(struct database *db, MDB_txn *txn, const struct row *row)
{
    const struct digest *key = &row->key;
    struct hashes tags = row->tags;
    int code = remove_one(db, txn, key);
    code = code ? code : put_pieces(db, txn, key, row->bytes);
    code = code ? code : put_usage(db, txn, key, row->usage, tags);
    for (size_t i = 0; code == 0 && i < tags.count; i++) {
        MDB_val tag = {sizeof tags.items[i], &tags.items[i]}, tagged = key_of(key);
        code = mdb_put(txn, db->tags, &tag, &tagged, 0);
    }
    return code;
}

int database_put(struct database *db, const struct row *rows, size_t count)
{
    MDB_txn *txn = NULL;
    int code = mdb_txn_begin(db->env, NULL, 0, &txn);
    for (size_t i = 0; code == 0 && i < count; i++)
        code = put_one(db, txn, &rows[i]);
    return conclude(txn, code);
}

/* In batches, because a transaction needs free pages for all that it touches. */
int database_remove(struct database *db, struct digests keys)
{
    int code = 0;
    for (size_t i = 0; code == 0 && i < keys.count;) {
        MDB_txn *txn = NULL;
        code = mdb_txn_begin(db->env, NULL, 0, &txn);
        for (size_t end = i + REMOVAL_BATCH; code == 0 && i < end && i < keys.count; i++)
            code = remove_one(db, txn, &keys.items[i]);
        code = conclude(txn, code);
    }
    return code;
}

int database_set_usage(struct database *db, struct digests keys, const struct usage *usages)
{
    MDB_txn *txn = NULL;
    struct arena arena = {0};
    int code = mdb_txn_begin(db->env, NULL, 0, &txn);
    for (size_t i = 0; code == 0 && i < keys.count; i++) {
        struct usage usage;
        struct hashes tags;
        if (get_usage(db, txn, &arena, &keys.items[i], &usage, &tags))
            code = put_usage(db, txn, &keys.items[i], usages[i], tags);
    }
    arena_free(&arena);
    return conclude(txn, code);
}

int database_sync(struct database *db)
{
    return mdb_env_sync(db->env, 1);
}

/* Opening */

static int check_version(struct database *db, MDB_txn *txn)
{
    struct buf ours = {0};
    pack_u64(&ours, FORMAT_VERSION);
    MDB_val name = value_of(str_of("version")), value = value_of(buf_str(&ours));
    int code = mdb_put(txn, db->meta, &name, &value, MDB_NOOVERWRITE);
    if (code == MDB_KEYEXIST) { /* and `value` is now the stored one */
        struct unpacker in = reader_of(NULL, value);
        uint64_t version = unpack_u64(&in);
        code = version == FORMAT_VERSION  ? 0
               : version > FORMAT_VERSION ? DATABASE_TOO_NEW
                                          : MDB_INCOMPATIBLE;
    }
    buf_free(&ours);
    return code;
}

/* Leaves room for half-empty pages, and for those that a change keeps alive until it commits. Even
 * a removal needs some, so a file that has outgrown a lowered limit gets them too. */
static size_t map_size(const char *file, uint64_t capacity)
{
    struct stat info;
    uint64_t size = 2 * capacity;
    if (stat(file, &info) == 0 && (uint64_t)info.st_size > size)
        size = (uint64_t)info.st_size;
    size += (uint64_t)128 << 20;
    return (size_t)(size < SIZE_MAX / 4 ? size : SIZE_MAX / 4) & ~(size_t)0xffff;
}

static int open_tables(struct database *db, const char *dir, size_t size)
{
    MDB_txn *txn = NULL;
    int code = mdb_env_create(&db->env);
    code = code ? code : mdb_env_set_maxdbs(db->env, 8);
    code = code ? code : mdb_env_set_maxreaders(db->env, MOST_READERS);
    code = code ? code : mdb_env_set_mapsize(db->env, size);
    code = code ? code : mdb_env_open(db->env, dir, MDB_NOSYNC | MDB_NOTLS | MDB_NORDAHEAD, 0600);
    code = code ? code : mdb_txn_begin(db->env, NULL, 0, &txn);
    code = code ? code : mdb_dbi_open(txn, "meta", MDB_CREATE, &db->meta);
    code = code ? code : check_version(db, txn);
    code = code ? code : mdb_dbi_open(txn, "entries", MDB_CREATE, &db->entries);
    code = code ? code : mdb_dbi_open(txn, "usage", MDB_CREATE, &db->usage);
    code = code ? code : mdb_dbi_open(txn, "tags", MDB_CREATE | MDB_DUPSORT, &db->tags);
    return conclude(txn, code);
}

int database_open(const char *dir, uint64_t capacity, struct database **opened)
{
    struct arena arena = {0};
    struct database *db = xalloc(sizeof *db);
    int code =
        open_tables(db, dir, map_size(arena_printf(&arena, "%s/" DATABASE_FILE, dir), capacity));
    arena_free(&arena);
    if (code != 0)
        database_close(db);
    *opened = code == 0 ? db : NULL;
    return code;
}

void database_close(struct database *db)
{
    if (db && db->env)
        mdb_env_close(db->env);
    free(db);
}

static void touch(void *sum, MDB_val key, MDB_val value)
{
    if (key.mv_size && value.mv_size)
        *(volatile char *)sum = ((char *)value.mv_data)[value.mv_size - 1];
}

int database_exercise(struct database *db)
{
    char sink;
    struct row trial = {.bytes = str_of("?")};
    int code = walk(db, db->entries, NULL, touch, &sink);
    code = code ? code : walk(db, db->usage, NULL, touch, &sink);
    code = code ? code : walk(db, db->tags, NULL, touch, &sink);
    code = code ? code : database_put(db, &trial, 1);
    return code ? code : database_remove(db, (struct digests){&trial.key, 1});
}
