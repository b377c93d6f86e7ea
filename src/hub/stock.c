#include "hub/stock.h"

#include <stdlib.h>

/* Stands in a draft for a row that is to go. */
static struct row deleted;

static void free_row(void *row)
{
    if (row != &deleted)
        free(row);
}

static struct str key_of(const struct map_node *node)
{
    return (struct str){node->key, node->key_len};
}

/* Drafts */

void stall_discard(struct stall *stall)
{
    for (size_t i = 0; i < TABLE_COUNT; i++)
        map_clear(&stall->draft.rows[i], free_row);
    stall->draft = (struct draft){0};
}

static struct row *edited(const struct row *before, const struct edit *edit)
{
    struct row row = edit->row;
    for (unsigned i = 0; before && i < MOST_COLUMNS; i++)
        if (!(edit->columns >> i & 1))
            row.values[i] = before->values[i];
    return row_copy(&row);
}

static void draft_edit(struct stall *stall, const struct edit *edit)
{
    struct draft *draft = &stall->draft;
    struct str key = str_of(edit->row.values[schema[edit->table].key].text);
    struct row *kept = draft->replaces_all ? NULL : map_get(&stall->rows[edit->table], key);
    struct row *drafted = map_remove(&draft->rows[edit->table], key);
    const struct row *before = drafted == &deleted ? NULL : drafted ? drafted : kept;
    if (!edit->deletes || kept)
        map_put(&draft->rows[edit->table], key, edit->deletes ? &deleted : edited(before, edit));
    draft->row_count += !edit->deletes - (before != NULL);
    free_row(drafted);
}

void stall_draft(struct stall *stall, const struct update *update)
{
    if (update->snapshot || !stall->draft.open) {
        stall_discard(stall);
        stall->draft.open = true;
        stall->draft.replaces_all = update->snapshot;
        stall->draft.row_count = update->snapshot ? 0 : stall->row_count;
    }
    for (size_t i = 0; i < update->count; i++)
        draft_edit(stall, &update->edits[i]);
}

/* What the catalog shows */

static const struct row *first_description(const struct stock *stock, struct str item)
{
    const struct row *row = NULL;
    for (size_t i = 0; !row && i < stock->count; i++)
        row = map_get(&stock->stalls[i].rows[TABLE_ITEMS], item);
    return row;
}

/* Takes over `row`, which may be NULL. */
static void put_row(struct stock *stock, struct stall *stall, enum table table, struct str key,
                    struct row *row)
{
    struct row_change change = {table, map_get(&stall->rows[table], key), row};
    if (table == TABLE_ITEMS)
        change.before = first_description(stock, key);
    struct row *old = map_remove(&stall->rows[table], key);
    if (row)
        map_put(&stall->rows[table], key, row);
    if (table == TABLE_ITEMS)
        change.after = first_description(stock, key);
    if (table == TABLE_MERCHANTS)
        change = (struct row_change){table, old ? old : &stall->nameplate,
                                     row ? row : &stall->nameplate};
    if (table != TABLE_OFFERS || !stall->withdrawn)
        catalog_change(stock->catalog, change);
    free(old);
}

static void set_withdrawn(struct stock *stock, struct stall *stall, bool withdrawn)
{
    if (stall->withdrawn == withdrawn)
        return;
    stall->withdrawn = withdrawn;
    MAP_EACH (node, &stall->rows[TABLE_OFFERS])
        catalog_change(stock->catalog,
                       (struct row_change){TABLE_OFFERS, withdrawn ? node->value : NULL,
                                           withdrawn ? NULL : node->value});
}

static void commit_table(struct stock *stock, struct stall *stall, enum table table)
{
    struct map *drafted = &stall->draft.rows[table];
    if (stall->draft.replaces_all)
        MAP_EACH (node, &stall->rows[table])
            if (!map_get(drafted, key_of(node)))
                map_put(drafted, key_of(node), &deleted);
    MAP_EACH (node, drafted)
        put_row(stock, stall, table, key_of(node), node->value == &deleted ? NULL : node->value);
    map_clear(drafted, NULL);
}

void stock_commit(struct stock *stock, struct stall *stall)
{
    catalog_begin(stock->catalog);
    for (enum table table = 0; table < TABLE_COUNT; table++)
        commit_table(stock, stall, table);
    set_withdrawn(stock, stall, false);
    catalog_commit(stock->catalog);
    stall->row_count = stall->draft.row_count;
    stall_discard(stall);
}

void stock_withdraw(struct stock *stock, struct stall *stall)
{
    catalog_begin(stock->catalog);
    set_withdrawn(stock, stall, true);
    catalog_commit(stock->catalog);
}

/* The whole */

void stock_open(struct stock *stock, struct catalog *catalog, const struct hub_settings *settings)
{
    size_t count = settings->merchant_count;
    *stock = (struct stock){catalog, xalloc((count + 1) * sizeof(struct stall)), count};
    catalog_begin(catalog);
    for (size_t i = 0; i < count; i++) {
        struct row *nameplate = &stock->stalls[i].nameplate;
        nameplate->values[MERCHANT_ID] = TEXT_VALUE(settings->merchants[i].id);
        nameplate->values[MERCHANT_NAME] = TEXT_VALUE(settings->merchants[i].name);
        catalog_change(catalog, (struct row_change){TABLE_MERCHANTS, NULL, nameplate});
    }
    catalog_commit(catalog);
}

void stock_close(struct stock *stock)
{
    for (size_t i = 0; i < stock->count; i++) {
        stall_discard(&stock->stalls[i]);
        for (size_t table = 0; table < TABLE_COUNT; table++)
            map_clear(&stock->stalls[i].rows[table], free);
    }
    free(stock->stalls);
}
