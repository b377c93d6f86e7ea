/* The mapping table: where the catalog's columns are in the merchant's database, and how their
 * units and categories convert. It lives in the file's arena, and does not change once read, so
 * any thread may use it. */
#ifndef MERCHANT_MAPPING_H
#define MERCHANT_MAPPING_H

#include "base/ini_file.h"
#include "base/map.h"
#include "hub/schema.h"

/* Where one of the catalog's columns comes from. With neither, it is null. */
struct field {
    const char *column, *constant;
    uint64_t scale; /* for an integer */
};

/* A table that gets triggers. Without a column that holds the key, any row may be affected. */
struct watched {
    enum table target; /* of the catalog */
    const char *table, *column;
};

/* Where one of the catalog's tables comes from. */
struct source {
    const char *table;     /* or view; NULL if the merchant sends none of its rows */
    const char *condition; /* in SQL; or NULL */
    struct field fields[MOST_COLUMNS];
};

struct mapping {
    struct source sources[TABLE_COUNT];
    struct watched *watched;
    size_t watched_count;
    struct map categories; /* from the merchant's, in lower case, to the catalog's */
};

/* Takes an [items], [offers] or [categories] section. Start with a zeroed mapping. */
bool mapping_add(struct mapping *mapping, const struct ini_file *file,
                 const struct ini_section *section, struct error *err);

/* `cells` has the text, or NULL, for each of the table's columns. The row borrows from both. */
bool mapping_convert(const struct mapping *mapping, enum table table, const char *const *cells,
                     struct row *row, struct error *err);

#endif
