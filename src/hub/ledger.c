#include "hub/ledger.h"

#include "base/clock.h"
#include "base/file.h"
#include "hub/catalog.h"

#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

#define FORMAT 1
#define KEY_LIFETIME_MS ((int64_t)30 * 86400 * 1000)
#define MOST_VALUES 3

static const char locking_sql[] = "PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; ROLLBACK";
static const char journal_sql[] = "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL";
static const char tables_sql[] =
    "BEGIN; CREATE TABLE bounds (merchant TEXT PRIMARY KEY, bound INTEGER NOT NULL);"
    "CREATE TABLE orders (key TEXT PRIMARY KEY, fingerprint INTEGER NOT NULL,"
    "                     claimed INTEGER NOT NULL, status INTEGER NOT NULL) WITHOUT ROWID;"
    "CREATE INDEX orders_by_age ON orders (claimed);"
    "PRAGMA user_version = 1; COMMIT";

struct ledger {
    sqlite3 *db;
    pthread_mutex_t lock;
};

struct statement {
    const char *sql;
    struct value parameters[MOST_VALUES];
    /* Its first row. */
    bool found;
    int64_t columns[MOST_VALUES];
};

static bool run(struct ledger *ledger, struct statement *statement, struct error *err)
{
    sqlite3_stmt *prepared = NULL;
    pthread_mutex_lock(&ledger->lock);
    int code = sqlite3_prepare_v2(ledger->db, statement->sql, -1, &prepared, NULL);
    for (int i = 0; i < sqlite3_bind_parameter_count(prepared); i++)
        bind_value(prepared, i + 1, statement->parameters[i]);
    code = code == SQLITE_OK ? sqlite3_step(prepared) : code;
    statement->found = code == SQLITE_ROW;
    for (int i = 0; i < sqlite3_data_count(prepared); i++)
        statement->columns[i] = sqlite3_column_int64(prepared, i);
    sqlite3_finalize(prepared);
    pthread_mutex_unlock(&ledger->lock);
    return code == SQLITE_ROW || code == SQLITE_DONE ||
           FAIL(err, "the hub's ledger has failed: %s", sqlite3_errstr(code));
}

#define RUN(ledger, err, text, ...)                                                                \
    run(ledger, &(struct statement){.sql = (text), .parameters = {__VA_ARGS__}}, err)

/* Sequence numbers */

bool ledger_get_bound(struct ledger *ledger, const char *merchant, uint64_t *bound,
                      struct error *err)
{
    struct statement select = {.sql = "SELECT bound FROM bounds WHERE merchant = ?",
                               .parameters = {TEXT_VALUE(merchant)}};
    bool ok = run(ledger, &select, err);
    *bound = (uint64_t)select.columns[0];
    return ok;
}

bool ledger_set_bound(struct ledger *ledger, const char *merchant, uint64_t bound,
                      struct error *err)
{
    return RUN(ledger, err, "REPLACE INTO bounds VALUES (?, ?)", TEXT_VALUE(merchant),
               INTEGER_VALUE((int64_t)bound));
}

/* Orders */

bool ledger_find(struct ledger *ledger, struct claim *claim, struct error *err)
{
    struct digest_text key = digest_hex(&claim->key);
    struct statement select = {.sql = "SELECT fingerprint, status FROM orders WHERE key = ?",
                               .parameters = {TEXT_VALUE(key.text)}};
    if (!run(ledger, &select, err))
        return false;
    claim->is_new = !select.found;
    if (select.found) {
        claim->fingerprint = (uint64_t)select.columns[0];
        claim->status = (unsigned)select.columns[1];
    }
    return true;
}

bool ledger_claim(struct ledger *ledger, const struct claim *claim, struct error *err)
{
    struct digest_text key = digest_hex(&claim->key);
    return RUN(ledger, err, "DELETE FROM orders WHERE claimed < ?",
               INTEGER_VALUE(clock_wall() - KEY_LIFETIME_MS)) &&
           RUN(ledger, err, "INSERT INTO orders VALUES (?, ?, ?, 0)", TEXT_VALUE(key.text),
               INTEGER_VALUE((int64_t)claim->fingerprint), INTEGER_VALUE(clock_wall()));
}

bool ledger_settle(struct ledger *ledger, const struct claim *claim, struct error *err)
{
    struct digest_text key = digest_hex(&claim->key);
    return RUN(ledger, err, "UPDATE orders SET status = ? WHERE key = ?",
               INTEGER_VALUE(claim->status), TEXT_VALUE(key.text));
}

bool ledger_release(struct ledger *ledger, const struct claim *claim, struct error *err)
{
    struct digest_text key = digest_hex(&claim->key);
    return RUN(ledger, err, "DELETE FROM orders WHERE key = ?", TEXT_VALUE(key.text));
}

/* The file */

static bool run_script(struct ledger *ledger, const char *sql, struct error *err)
{
    int code = sqlite3_exec(ledger->db, sql, NULL, NULL, NULL);
    if (code == SQLITE_BUSY)
        return FAIL(err, "another hub is using it; give this one its own --state");
    return code == SQLITE_OK || FAIL(err, "%s", sqlite3_errmsg(ledger->db));
}

/* Nothing is written until the format is known. */
static bool prepare(struct ledger *ledger, struct arena *arena, const char *path, struct error *err)
{
    struct statement format = {.sql = "PRAGMA user_version"};
    int had_log = access(arena_printf(arena, "%s-wal", path), F_OK) == 0;
    if (sqlite3_open(path, &ledger->db) != SQLITE_OK)
        return FAIL(err, "%s", sqlite3_errmsg(ledger->db));
    if (!run_script(ledger, locking_sql, err) || !run(ledger, &format, err))
        return false;
    if (format.columns[0] > FORMAT) {
        /* Closing would otherwise move what a killed hub left in its log into the file. */
        sqlite3_db_config(ledger->db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, had_log, NULL);
        return FAIL(err, "it is in format %d, from a newer version", (int)format.columns[0]);
    }
    return run_script(ledger, journal_sql, err) &&
           (format.columns[0] == FORMAT || run_script(ledger, tables_sql, err));
}

struct ledger *ledger_open(const char *dir, struct error *err)
{
    struct arena arena = {0};
    struct ledger *ledger = xalloc(sizeof *ledger);
    const char *path = arena_printf(&arena, "%s/ledger.db", dir);
    pthread_mutex_init(&ledger->lock, NULL);
    if (!dir_create(dir, err) ||
        !(prepare(ledger, &arena, path, err) || FAIL_WITHIN(err, "%s", path))) {
        ledger_close(ledger);
        ledger = NULL;
    }
    arena_free(&arena);
    return ledger;
}

void ledger_close(struct ledger *ledger)
{
    if (!ledger)
        return;
    sqlite3_close(ledger->db);
    pthread_mutex_destroy(&ledger->lock);
    free(ledger);
}
