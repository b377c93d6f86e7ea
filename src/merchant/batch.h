/* Changes to the catalog that take effect together, with one for each key. One thread at a time. */
#ifndef MERCHANT_BATCH_H
#define MERCHANT_BATCH_H

#include "base/json.h"
#include "merchant/mapping.h"

struct change {
    enum table table;
    const char *key;
    bool deletes;
    struct row row;
};

/* Start with `arena` set and the rest zero. It borrows texts, and must not move before
 * batch_free(). */
struct batch {
    struct arena *arena;
    bool is_snapshot;
    struct change **changes;
    size_t count;
    struct map by_key[TABLE_COUNT];
};

/* Deletes the row, unless batch_put() is given it later. */
void batch_delete(struct batch *batch, enum table table, const char *key);
/* Converts a row of the merchant's. One that the hub would refuse is logged and left out, since it
 * would otherwise hold up all the others. */
void batch_put(struct batch *batch, const struct mapping *mapping, enum table table,
               const char *const *cells);
void batch_put_row(struct batch *batch, enum table table, const struct row *row);
void batch_free(struct batch *batch);

/* As the hub takes it. The caller releases it. */
json_t *change_to_json(const struct change *change);

#endif
