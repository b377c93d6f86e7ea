/* The driver for SQLite. There is one writer at a time, so notes are numbered in commit order. */
#include "merchant/sqlite_triggers.h"

#include <errno.h>
#include <fcntl.h>
#include <sqlite3.h>
#include <sys/file.h>
#include <unistd.h>

struct connection {
    struct database database;
    sqlite3 *db;
    int lock;
    uint64_t acknowledged; /* the last of the notes that have yet to be deleted; or 0 */
};

static struct connection *connection_of(const struct work *work)
{
    return CONTAINER(work->database, struct connection, database);
}

static bool fail(const struct work *work)
{
    return FAIL(work->err, "%s", sqlite3_errmsg(connection_of(work)->db));
}

static bool open_file(const struct work *work)
{
    struct connection *connection = connection_of(work);
    const char *path = work->database->settings->sqlite;
    connection->lock = open(path, O_RDONLY | O_CLOEXEC);
    if (connection->lock < 0)
        return FAIL_ERRNO(work->err, "cannot open it");
    if (sqlite3_open_v2(path, &connection->db, SQLITE_OPEN_READWRITE, NULL) != SQLITE_OK)
        return fail(work);
    sqlite3_busy_timeout(connection->db, LOCK_PATIENCE_MS);
    return true;
}

/* Closing any descriptor of the file would drop SQLite's own locks, so ours goes last. */
static void close_file(struct database *database)
{
    struct connection *connection = CONTAINER(database, struct connection, database);
    sqlite3_close(connection->db);
    if (connection->lock >= 0)
        close(connection->lock);
}

static void add_row(struct arena *arena, struct grid *grid, sqlite3_stmt *statement)
{
    grid->cells = arena_extend(arena, grid->cells, grid->rows, grid->columns * sizeof(char *));
    const char **cells = &grid->cells[grid->rows++ * grid->columns];
    for (size_t i = 0; i < grid->columns; i++) {
        const char *text = (const char *)sqlite3_column_text(statement, (int)i);
        cells[i] = text ? arena_text(arena, str_of(text)) : NULL;
    }
}

static bool query(const struct work *work, const char *sql, const char *parameter,
                  struct grid *grid)
{
    sqlite3_stmt *statement;
    int code;
    if (sqlite3_prepare_v2(connection_of(work)->db, sql, -1, &statement, NULL) != SQLITE_OK)
        return fail(work);
    if (parameter)
        sqlite3_bind_text(statement, 1, parameter, -1, SQLITE_STATIC);
    *grid = (struct grid){.columns = (size_t)sqlite3_column_count(statement)};
    while ((code = sqlite3_step(statement)) == SQLITE_ROW)
        add_row(work->arena, grid, statement);
    bool ok = code == SQLITE_DONE || fail(work);
    sqlite3_finalize(statement);
    return ok;
}

/* This kind of lock is apart from those that SQLite takes. */
static bool lock(const struct work *work)
{
    if (flock(connection_of(work)->lock, LOCK_EX | LOCK_NB) == 0)
        return true;
    return errno == EWOULDBLOCK ? FAIL(work->err, ANOTHER_WRAPPER)
                                : FAIL_ERRNO(work->err, "cannot lock it");
}

static bool describe(const struct work *work, const char **layout)
{
    int moved = 0;
    sqlite3_file_control(connection_of(work)->db, "main", SQLITE_FCNTL_HAS_MOVED, &moved);
    return moved ? FAIL(work->err, "the file has been replaced")
                 : work_ask(work, "PRAGMA schema_version", NULL, layout);
}

static bool begin(const struct work *work, struct grid *notes)
{
    const char *sql =
        arena_printf(work->arena, "SELECT * FROM " SQLITE_OUTBOX " WHERE id > %llu ORDER BY id",
                     (unsigned long long)connection_of(work)->acknowledged);
    return work_run(work, "BEGIN") && (!notes || work_query(work, sql, NULL, notes));
}

/* The plus sign has the notes converted to the type of the key's column. */
static const char *is_among(struct arena *arena, enum table table, struct words keys,
                            const char **parameter)
{
    (void)arena, (void)keys;
    *parameter = schema[table].name;
    return "IN (SELECT +key FROM " SQLITE_OUTBOX " WHERE target = $1)";
}

/* To wait for the merchant's own writer would hold up news, so a later call tries again. */
static bool forget(const struct work *work, const struct grid *notes)
{
    struct connection *connection = connection_of(work);
    if (notes->rows)
        str_to_u64(str_of(grid_cell(notes, notes->rows - 1, NOTE_ID)), &connection->acknowledged);
    if (!connection->acknowledged)
        return true;
    const char *sql = arena_printf(work->arena, "DELETE FROM " SQLITE_OUTBOX " WHERE id <= %llu",
                                   (unsigned long long)connection->acknowledged);
    sqlite3_busy_timeout(connection->db, 0);
    int code = sqlite3_exec(connection->db, sql, NULL, NULL, NULL);
    bool ok = code == SQLITE_OK || code == SQLITE_BUSY || fail(work);
    sqlite3_busy_timeout(connection->db, LOCK_PATIENCE_MS);
    if (code == SQLITE_OK)
        connection->acknowledged = 0; /* an empty table numbers its rows from 1 again */
    return ok;
}

const struct driver sqlite_driver = {
    .size = sizeof(struct connection),
    .connect = open_file,
    .disconnect = close_file,
    .query = query,
    .quote_table = quote_name,
    .lock = lock,
    .describe = describe,
    .is_installed = sqlite_is_installed,
    .install = sqlite_install,
    .uninstall = sqlite_uninstall,
    .begin = begin,
    .is_among = is_among,
    .forget = forget,
};
