#include "merchant/batch.h"

#include "base/log.h"
#include "base/text.h"

static struct change *change_for(struct batch *batch, enum table table, const char *key)
{
    struct change *change = map_get(&batch->by_key[table], str_of(key));
    if (change)
        return change;
    change = ARENA_NEW(batch->arena, struct change);
    *change = (struct change){.table = table, .key = key, .deletes = true};
    batch->changes =
        arena_extend(batch->arena, batch->changes, batch->count, sizeof(struct change *));
    batch->changes[batch->count++] = change;
    map_put(&batch->by_key[table], str_of(key), change);
    return change;
}

void batch_delete(struct batch *batch, enum table table, const char *key)
{
    struct str text = str_of(key);
    /* The hub cannot have a row whose key it would refuse. */
    if (text_valid_utf8(text) == text.len &&
        value_check(table, schema[table].key, TEXT_VALUE(key), NULL))
        change_for(batch, table, key);
}

/* Any fixed order makes the choice among repeats the same each time. This one has the cheapest
 * offer first. */
static bool precedes(const struct row *a, const struct row *b)
{
    for (unsigned i = 0; i < MOST_COLUMNS; i++) {
        int order = value_compare(a->values[i], b->values[i]);
        if (order)
            return b->values[i].type == VALUE_NULL ||
                   (a->values[i].type != VALUE_NULL && order < 0);
    }
    return false;
}

void batch_put_row(struct batch *batch, enum table table, const struct row *row)
{
    struct change *change = change_for(batch, table, row->values[schema[table].key].text);
    if (!change->deletes && row_difference(row, &change->row))
        log_line(LOG_WARN, "%s: '%s' is the key of several rows, and only one is sent",
                 schema[table].name, change->key);
    if (change->deletes || precedes(row, &change->row))
        change->row = *row;
    change->deletes = false;
}

void batch_put(struct batch *batch, const struct mapping *mapping, enum table table,
               const char *const *cells)
{
    const char *key = cells[schema[table].key];
    struct row row;
    struct error err;
    if (mapping_convert(mapping, table, cells, &row, &err))
        batch_put_row(batch, table, &row);
    else
        log_line(LOG_WARN, "%s: '%.100s' is left out of the catalog: %s", schema[table].name,
                 key ? key : "", err.text);
}

void batch_free(struct batch *batch)
{
    for (size_t i = 0; i < TABLE_COUNT; i++)
        map_clear(&batch->by_key[i], NULL);
}

static json_t *value_to_json(struct value value)
{
    return value.type == VALUE_TEXT      ? json_text(value.text)
           : value.type == VALUE_INTEGER ? json_integer(value.number)
                                         : json_null();
}

json_t *change_to_json(const struct change *change)
{
    const struct table_schema *table = &schema[change->table];
    json_t *content = change->deletes ? json_true() : json_object();
    for (unsigned i = table->key + 1; !change->deletes && i < table->column_count; i++)
        json_object_set_new(content, table->columns[i].name, value_to_json(change->row.values[i]));
    return must(json_pack("{ss ss so}", "table", table->name, "key", change->key,
                          change->deletes ? "delete" : "set", content));
}
