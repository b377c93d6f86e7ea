#include "hub/catalog.h"

#include "base/log.h"

#include <stdlib.h>

static const char tables_sql[] =
    "PRAGMA journal_mode = OFF; PRAGMA temp_store = MEMORY;"
    "CREATE TABLE items (id TEXT PRIMARY KEY, name TEXT, category TEXT) WITHOUT ROWID;"
    "CREATE INDEX items_by_category ON items (category);"
    "CREATE TABLE merchants (id TEXT PRIMARY KEY, name TEXT) WITHOUT ROWID;"
    "CREATE TABLE offers (merchant TEXT, item TEXT, price INTEGER, currency TEXT, stock INTEGER,"
    "                     PRIMARY KEY (item, merchant)) WITHOUT ROWID;";

static const struct {
    const char *put, *erase;
} changes_sql[TABLE_COUNT] = {
    [TABLE_ITEMS] = {"REPLACE INTO items VALUES (?, ?, ?)", "DELETE FROM items WHERE id = ?"},
    [TABLE_MERCHANTS] = {"REPLACE INTO merchants VALUES (?, ?)",
                         "DELETE FROM merchants WHERE id = ?"},
    [TABLE_OFFERS] = {"REPLACE INTO offers VALUES (?, ?, ?, ?, ?)",
                      "DELETE FROM offers WHERE merchant = ? AND item = ?"},
};

/* Only a lack of memory can fail here. Merchants refill a hub that has restarted. */
static void insist(int code)
{
    if (code == SQLITE_OK || code == SQLITE_DONE)
        return;
    log_line(LOG_ERROR, "the catalog has failed: %s", sqlite3_errstr(code));
    abort();
}

void bind_value(sqlite3_stmt *statement, int place, struct value value)
{
    if (value.type == VALUE_TEXT)
        sqlite3_bind_text(statement, place, value.text, -1, SQLITE_STATIC);
    else if (value.type == VALUE_INTEGER)
        sqlite3_bind_int64(statement, place, value.number);
    else
        sqlite3_bind_null(statement, place);
}

static void run(sqlite3_stmt *statement, const struct row *row)
{
    for (int i = 0; i < sqlite3_bind_parameter_count(statement); i++)
        bind_value(statement, i + 1, row->values[i]);
    insist(sqlite3_step(statement));
    sqlite3_reset(statement);
}

/* Shelves */

struct rows catalog_find(const struct catalog *catalog, enum table table, const char *key)
{
    const struct rows *shelf = map_get(&catalog->shelves[table], str_of(key));
    return shelf ? *shelf : (struct rows){0};
}

static struct rows find_partners(void *catalog, enum table table, const char *key)
{
    return catalog_find(catalog, table, key);
}

static void free_shelf(void *shelf)
{
    free(((struct rows *)shelf)->items);
    free(shelf);
}

static void shelve(struct map *shelves, struct str key, const struct row_change *change)
{
    struct rows *shelf = map_get(shelves, key);
    if (!shelf)
        map_put(shelves, key, shelf = xalloc(sizeof *shelf));
    size_t at = 0;
    while (at < shelf->count && shelf->items[at] != change->before)
        at++;
    if (at == shelf->count)
        shelf->items = xresize(shelf->items, ++shelf->count, sizeof(struct row *));
    shelf->items[at] = change->after;
    if (!change->after)
        shelf->items[at] = shelf->items[--shelf->count];
    if (!shelf->count)
        free_shelf(map_remove(shelves, key));
}

/* Changes */

void catalog_begin(struct catalog *catalog)
{
    catalog->relevance.round = catalog->version + 1;
    insist(sqlite3_exec(catalog->db, "BEGIN", NULL, NULL, NULL));
}

void catalog_change(struct catalog *catalog, struct row_change change)
{
    enum table table = change.table;
    const struct row *row = change.after ? change.after : change.before;
    if (change.before == change.after)
        return;
    if (!change.before || !change.after || row_difference(change.before, change.after)) {
        catalog->version = catalog->relevance.round;
        relevance_check(&catalog->trie, &change, &catalog->relevance);
        run(change.after ? catalog->put[table] : catalog->erase[table], row);
    }
    shelve(&catalog->shelves[table], str_of(row->values[schema[table].key].text), &change);
}

void catalog_commit(struct catalog *catalog)
{
    insist(sqlite3_exec(catalog->db, "COMMIT", NULL, NULL, NULL));
}

/* The whole */

void catalog_open(struct catalog *catalog, void (*tell)(void *, struct holder *), void *arg)
{
    *catalog = (struct catalog){
        .relevance = {.find = find_partners, .find_arg = catalog, .tell = tell, .tell_arg = arg},
    };
    trie_init(&catalog->trie);
    insist(sqlite3_open_v2(":memory:", &catalog->db, SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX,
                           NULL));
    insist(sqlite3_exec(catalog->db, tables_sql, NULL, NULL, NULL));
    for (size_t i = 0; i < TABLE_COUNT; i++) {
        insist(sqlite3_prepare_v2(catalog->db, changes_sql[i].put, -1, &catalog->put[i], NULL));
        insist(sqlite3_prepare_v2(catalog->db, changes_sql[i].erase, -1, &catalog->erase[i], NULL));
    }
}

void catalog_close(struct catalog *catalog)
{
    for (size_t i = 0; i < TABLE_COUNT; i++) {
        sqlite3_finalize(catalog->put[i]);
        sqlite3_finalize(catalog->erase[i]);
        map_clear(&catalog->shelves[i], free_shelf);
    }
    sqlite3_close(catalog->db);
    trie_free(&catalog->trie);
}
