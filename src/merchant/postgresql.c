/* The driver for PostgreSQL. A note with a low number may commit late, so each is deleted by its
 * own number. */
#include "merchant/postgresql_triggers.h"

#include "base/text.h"

#include <libpq-fe.h>

/* Any number would do, as long as every wrapper has the same. */
#define LOCK_KEY "8317708060514087784"
#define LOCK_NOT_AVAILABLE "55P03"

struct connection {
    struct database database;
    PGconn *conn;
    bool met_lock; /* the last statement gave up waiting for one */
};

static struct connection *connection_of(const struct work *work)
{
    return CONTAINER(work->database, struct connection, database);
}

static bool fail(const struct work *work, const PGresult *result)
{
    const char *brief = result ? PQresultErrorField(result, PG_DIAG_MESSAGE_PRIMARY) : NULL;
    struct str text = str_of(brief ? brief : PQerrorMessage(connection_of(work)->conn));
    struct str line = str_cut(&text, "\n");
    return FAIL(work->err, "%.*s", STR_ARG(line));
}

static void clear_result(void *result)
{
    PQclear(result);
}

static bool take_result(const struct work *work, PGresult *result, struct grid *grid)
{
    arena_defer(work->arena, clear_result, result);
    connection_of(work)->met_lock =
        text_equal(PQresultErrorField(result, PG_DIAG_SQLSTATE), LOCK_NOT_AVAILABLE);
    if (PQresultStatus(result) != PGRES_COMMAND_OK && PQresultStatus(result) != PGRES_TUPLES_OK)
        return fail(work, result);
    *grid = (struct grid){.rows = (size_t)PQntuples(result), .columns = (size_t)PQnfields(result)};
    const char **cell = grid->cells =
        arena_alloc(work->arena, (grid->rows * grid->columns + 1) * sizeof(char *));
    for (int row = 0; row < PQntuples(result); row++)
        for (int column = 0; column < PQnfields(result); column++)
            *cell++ = PQgetisnull(result, row, column) ? NULL : PQgetvalue(result, row, column);
    return true;
}

static bool query(const struct work *work, const char *sql, const char *parameter,
                  struct grid *grid)
{
    PGconn *conn = connection_of(work)->conn;
    return take_result(
        work, PQexecParams(conn, sql, parameter != NULL, NULL, &parameter, NULL, NULL, 0), grid);
}

/* Several statements in one round trip. The grid is the last one's. */
static bool run_script(const struct work *work, const char *sql, struct grid *grid)
{
    return take_result(work, PQexec(connection_of(work)->conn, sql), grid);
}

/* What precedes the connection string are defaults that it may override. A lost deletion of notes
 * only has their rows sent again, so no commit need wait for the disk. */
static bool open_connection(const struct work *work)
{
    const char *const names[] = {
        "connect_timeout",           "keepalives_idle", "keepalives_interval", "tcp_user_timeout",
        "fallback_application_name", "dbname",          "client_encoding",     NULL};
    const char *const values[] = {
        "5",    "10", "5", "30000", "soapdish-merchant", work->database->settings->postgresql,
        "UTF8", NULL};
    struct connection *connection = connection_of(work);
    struct grid grid;
    connection->conn = must(PQconnectdbParams(names, values, true));
    if (PQstatus(connection->conn) != CONNECTION_OK)
        return fail(work, NULL);
    return run_script(work,
                      arena_printf(work->arena,
                                   "SET lock_timeout = %d; SET synchronous_commit = off;"
                                   "SET standard_conforming_strings = on; SET jit = off;"
                                   "SET client_min_messages = error; LISTEN " POSTGRESQL_CHANNEL,
                                   LOCK_PATIENCE_MS),
                      &grid);
}

static void close_connection(struct database *database)
{
    PQfinish(CONTAINER(database, struct connection, database)->conn);
}

/* It waits a little, since the server may not have noticed yet that a wrapper has died. */
static bool lock(const struct work *work)
{
    struct grid grid;
    return run_script(work, "SET LOCAL lock_timeout = '1s'; SELECT pg_advisory_lock(" LOCK_KEY ")",
                      &grid) ||
           (connection_of(work)->met_lock && FAIL(work->err, ANOTHER_WRAPPER));
}

/* The locks come first, or a table that is truncated and refilled meanwhile would look empty. */
static bool begin(const struct work *work, struct grid *notes)
{
    const struct mapping *mapping = &work->database->settings->mapping;
    struct buf sql = {0};
    struct grid ignored;
    buf_add_text(&sql, "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;");
    for (size_t i = 0; i < mapping->watched_count; i++)
        buf_printf(&sql, "LOCK %s IN ACCESS SHARE MODE;",
                   postgresql_quote_table(work->arena, mapping->watched[i].table));
    buf_add_text(&sql,
                 notes ? "SELECT id, target, key FROM " POSTGRESQL_OUTBOX " ORDER BY id" : "");
    return run_script(work, arena_adopt(work->arena, &sql).ptr, notes ? notes : &ignored);
}

/* As a parameter, it takes the type of the column that it is compared with, and so its index. */
static const char *array_of(struct arena *arena, struct words elements)
{
    struct buf array = {0};
    buf_add_text(&array, "{");
    for (size_t i = 0; i < elements.count; i++) {
        struct str text = text_replace(arena, str_of(elements.items[i]), "\\", "\\\\");
        buf_printf(&array, "%s\"%s\"", i ? "," : "", text_replace(arena, text, "\"", "\\\"").ptr);
    }
    buf_add_text(&array, "}");
    return arena_adopt(arena, &array).ptr;
}

static const char *is_among(struct arena *arena, enum table table, struct words keys,
                            const char **parameter)
{
    (void)table;
    *parameter = array_of(arena, keys);
    return "= ANY ($1)";
}

static bool forget(const struct work *work, const struct grid *notes)
{
    struct words ids = {0};
    for (size_t i = 0; i < notes->rows; i++)
        words_add(work->arena, &ids, grid_cell(notes, i, NOTE_ID));
    return !ids.count || work_query(work, "DELETE FROM " POSTGRESQL_OUTBOX " WHERE id = ANY ($1)",
                                    array_of(work->arena, ids), NULL);
}

/* A broken connection is news too: the next read will say what is wrong. */
static bool has_news(struct database *database, int *fd)
{
    PGconn *conn = CONTAINER(database, struct connection, database)->conn;
    bool news = !PQconsumeInput(conn);
    for (PGnotify *notice; (notice = PQnotifies(conn)); news = true)
        PQfreemem(notice);
    *fd = PQsocket(conn);
    return news;
}

const struct driver postgresql_driver = {
    .size = sizeof(struct connection),
    .connect = open_connection,
    .disconnect = close_connection,
    .query = query,
    .quote_table = postgresql_quote_table,
    .lock = lock,
    .describe = postgresql_describe,
    .is_installed = postgresql_is_installed,
    .install = postgresql_install,
    .uninstall = postgresql_uninstall,
    .begin = begin,
    .is_among = is_among,
    .forget = forget,
    .has_news = has_news,
};
