/* What queries see: the rows, in an in-memory SQLite database, and the index of who holds which
 * query. It borrows each row until that is replaced. One thread at a time. */
#ifndef HUB_CATALOG_H
#define HUB_CATALOG_H

#include "base/map.h"
#include "hub/relevance.h"

#include <sqlite3.h>

struct catalog {
    sqlite3 *db;
    sqlite3_stmt *put[TABLE_COUNT], *erase[TABLE_COUNT];
    struct map shelves[TABLE_COUNT]; /* of struct rows, by key: quicker than SQL for the index */
    struct trie trie;
    uint64_t version;
    struct relevance relevance;
};

/* `tell` learns of each holder whose result may differ in the version that is being made. */
void catalog_open(struct catalog *catalog, void (*tell)(void *, struct holder *), void *arg);
/* The trie must be empty. */
void catalog_close(struct catalog *catalog);

/* The changes between these two make up one version. */
void catalog_begin(struct catalog *catalog);
void catalog_commit(struct catalog *catalog);
/* `before` is the very row that the catalog has. If there are two, they have the same key. */
void catalog_change(struct catalog *catalog, struct row_change change);

/* The rows with this value in the table's key column. Valid until the next change. */
struct rows catalog_find(const struct catalog *catalog, enum table table, const char *key);

/* The statement borrows a text. */
void bind_value(sqlite3_stmt *statement, int place, struct value value);

#endif
