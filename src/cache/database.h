/* The cache's tables in LMDB. Private to store.c, whose functions of the same names these are, with
 * the same rules. Each gives 0 or an LMDB error code, and may crash if the file is damaged. */
#ifndef CACHE_DATABASE_H
#define CACHE_DATABASE_H

#include "cache/store.h"

#define DATABASE_FILE "data.mdb"
#define DATABASE_LOCK "lock.mdb"
#define DATABASE_TOO_NEW (-30800) /* beside LMDB's own codes */

struct database;

/* Gives NULL if it fails. */
int database_open(const char *dir, uint64_t capacity, struct database **opened);
/* Takes NULL. */
void database_close(struct database *db);
/* Reads every table to its end, and tries a change. */
int database_exercise(struct database *db);

int database_get(struct database *db, struct arena *arena, const struct digest *key,
                 struct str *bytes);
int database_find_tagged(struct database *db, struct arena *arena, struct hashes tags,
                         struct digests *keys);
int database_each(struct database *db, void (*visit)(void *, const struct digest *, struct usage),
                  void *arg);

int database_put(struct database *db, const struct row *rows, size_t count);
int database_remove(struct database *db, struct digests keys);
int database_set_usage(struct database *db, struct digests keys, const struct usage *usages);
int database_sync(struct database *db);

#endif
