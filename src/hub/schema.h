/* The catalog's tables, and the values and rows in them. No shared state. */
#ifndef HUB_SCHEMA_H
#define HUB_SCHEMA_H

#include "base/error.h"
#include "base/str.h"

#define MOST_COLUMNS 5
#define LONGEST_KEY 256
#define LONGEST_TEXT 1024

enum table {
    TABLE_ITEMS,
    TABLE_MERCHANTS,
    TABLE_OFFERS,
    TABLE_COUNT,
};

enum {
    ITEM_ID,
    ITEM_NAME,
    ITEM_CATEGORY
};
enum {
    MERCHANT_ID,
    MERCHANT_NAME
};
enum {
    OFFER_MERCHANT,
    OFFER_ITEM,
    OFFER_PRICE,
    OFFER_CURRENCY,
    OFFER_STOCK
};

enum value_type {
    VALUE_NULL,
    VALUE_INTEGER,
    VALUE_TEXT,
};

/* It borrows its text. */
struct value {
    enum value_type type;
    union {
        int64_t number;
        const char *text;
    };
};

#define INTEGER_VALUE(n) ((struct value){.type = VALUE_INTEGER, .number = (n)})
#define TEXT_VALUE(t) ((struct value){.type = VALUE_TEXT, .text = (t)})

struct column {
    const char *name;
    enum value_type type;
};

struct table_schema {
    const char *name;
    /* The column that an update's key stands for. With those before it, it is the primary key. */
    unsigned key;
    unsigned column_count;
    struct column columns[MOST_COLUMNS];
};

extern const struct table_schema schema[TABLE_COUNT];

/* Names match in any case. */
bool table_find(struct str name, enum table *table, struct error *err);
bool column_find(enum table table, struct str name, unsigned *column, struct error *err);

/* Whether the column may hold the value. */
bool value_check(enum table table, unsigned column, struct value value, struct error *err);
/* As strcmp(). Null comes first. */
int value_compare(struct value a, struct value b);

/* Whether it has 1 to `longest` bytes, each an ASCII letter, a digit, or one of `marks`. */
bool name_is_plain(struct str name, const char *marks, size_t longest);
bool merchant_id_check(const char *id, struct error *err);

struct row {
    struct value values[MOST_COLUMNS];
};

/* A copy with texts of its own, all in one block for free(). */
struct row *row_copy(const struct row *row);
/* A bit for each column in which they differ. */
unsigned row_difference(const struct row *a, const struct row *b);

#endif
