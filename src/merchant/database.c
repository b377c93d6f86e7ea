#include "merchant/database.h"

#include "base/log.h"
#include "base/text.h"
#include "merchant/driver.h"

#include <stdlib.h>

#define ALTERED "the tables or their triggers have been altered"

/* For drivers */

bool work_query(const struct work *work, const char *sql, const char *parameter, struct grid *grid)
{
    struct grid ignored;
    return work->database->driver->query(work, sql, parameter, grid ? grid : &ignored);
}

bool work_run(const struct work *work, const char *sql)
{
    return work_query(work, sql, NULL, NULL);
}

bool work_ask(const struct work *work, const char *sql, const char *parameter, const char **answer)
{
    struct grid grid;
    if (!work_query(work, sql, parameter, &grid))
        return false;
    *answer = grid.rows && grid.cells[0] ? grid.cells[0] : "";
    return true;
}

const char *grid_cell(const struct grid *grid, size_t row, size_t column)
{
    return grid->cells[row * grid->columns + column];
}

const char *quote_name(struct arena *arena, const char *name)
{
    return arena_printf(arena, "\"%s\"", text_replace(arena, str_of(name), "\"", "\"\"").ptr);
}

static bool blame(const struct database *database, struct error *err)
{
    const char *file = database->settings->sqlite;
    return FAIL_WITHIN(err, "%s", file ? file : "PostgreSQL");
}

/* Runs a step that keeps nothing. */
static bool perform(struct database *database, bool (*step)(const struct work *), struct error *err)
{
    struct arena arena = {0};
    bool ok = step(&(struct work){database, &arena, err});
    arena_free(&arena);
    return ok || blame(database, err);
}

/* Rows */

/* Columns are qualified, since SQLite would take an unknown name in quotes for a string. */
static const char *select_sql(const struct work *work, enum table table)
{
    const struct source *source = &work->database->settings->mapping.sources[table];
    const char *from = work->database->driver->quote_table(work->arena, source->table);
    struct buf sql = {0};
    for (unsigned i = 0; i < schema[table].column_count; i++) {
        const char *column = source->fields[i].column;
        buf_add_text(&sql, i ? ", " : "SELECT ");
        if (column)
            buf_printf(&sql, "CAST(%s.%s AS TEXT)", from, quote_name(work->arena, column));
        else
            buf_add_text(&sql, "NULL");
    }
    buf_printf(&sql, " FROM %s WHERE (%s\n)", from,
               source->condition ? source->condition : "1 = 1");
    return arena_adopt(work->arena, &sql).ptr;
}

static struct words noted_keys(struct arena *arena, const struct grid *notes, enum table table)
{
    struct words keys = {0};
    for (size_t i = 0; i < notes->rows; i++)
        if (text_equal(grid_cell(notes, i, NOTE_TABLE), schema[table].name))
            words_add(arena, &keys, grid_cell(notes, i, NOTE_KEY));
    return keys;
}

/* With NULL for `notes`, reads every row. */
static bool read_table(const struct work *work, enum table table, const struct grid *notes,
                       struct batch *batch)
{
    const struct mapping *mapping = &work->database->settings->mapping;
    const struct source *source = &mapping->sources[table];
    struct words keys = notes ? noted_keys(work->arena, notes, table) : (struct words){0};
    if (!source->table || (notes && !keys.count))
        return true;
    const char *sql = select_sql(work, table), *parameter = NULL;
    if (notes)
        sql = arena_printf(work->arena, "%s AND %s %s", sql,
                           quote_name(work->arena, source->fields[schema[table].key].column),
                           work->database->driver->is_among(work->arena, table, keys, &parameter));
    struct grid rows;
    if (!work_query(work, sql, parameter, &rows))
        return FAIL_WITHIN(work->err, "[%s]", schema[table].name);
    for (size_t i = 0; i < keys.count; i++)
        batch_delete(batch, table, keys.items[i]);
    for (size_t i = 0; i < rows.rows; i++)
        batch_put(batch, mapping, table, &rows.cells[i * rows.columns]);
    return true;
}

static bool read_batch(const struct work *work, struct batch *batch, struct grid *notes)
{
    const struct wrapper_settings *settings = work->database->settings;
    if (!work->database->driver->begin(work, notes))
        return false;
    batch->is_snapshot |= !notes;
    for (size_t i = 0; notes && i < notes->rows; i++)
        batch->is_snapshot |= !grid_cell(notes, i, NOTE_KEY);
    if (batch->is_snapshot && settings->name)
        batch_put_row(batch, TABLE_MERCHANTS,
                      &(struct row){{TEXT_VALUE(settings->id), TEXT_VALUE(settings->name)}});
    for (enum table table = 0; table < TABLE_COUNT; table++)
        if (!read_table(work, table, batch->is_snapshot ? NULL : notes, batch))
            return false;
    return work_run(work, "COMMIT");
}

bool database_read(struct database *database, struct batch *batch, struct grid *notes,
                   struct error *err)
{
    return read_batch(&(struct work){database, batch->arena, err}, batch, notes) ||
           blame(database, err);
}

bool database_forget(struct database *database, const struct grid *notes, struct error *err)
{
    struct arena arena = {0};
    bool ok = database->driver->forget(&(struct work){database, &arena, err}, notes);
    arena_free(&arena);
    return ok || blame(database, err);
}

bool database_has_news(struct database *database, int *fd)
{
    *fd = -1;
    return database->driver->has_news && database->driver->has_news(database, fd);
}

/* Triggers */

/* Neither database checks a trigger's columns until it fires, in the merchant's own transaction. */
static bool try_mapping(const struct work *work)
{
    const struct mapping *mapping = &work->database->settings->mapping;
    struct arena *arena = work->arena;
    for (enum table table = 0; table < TABLE_COUNT; table++)
        if (mapping->sources[table].table &&
            !work_run(work, arena_printf(arena, "%s LIMIT 0", select_sql(work, table))))
            return FAIL_WITHIN(work->err, "[%s]", schema[table].name);
    for (size_t i = 0; i < mapping->watched_count; i++) {
        const struct watched *watched = &mapping->watched[i];
        const char *from = work->database->driver->quote_table(arena, watched->table);
        const char *column = watched->column ? quote_name(arena, watched->column) : "*";
        if (!work_run(work,
                      arena_printf(arena, "SELECT %s.%s FROM %s LIMIT 0", from, column, from)))
            return FAIL_WITHIN(work->err, "[%s] watch", schema[watched->target].name);
    }
    return true;
}

/* The layout is taken first, so that what is altered during the inspection shows later. */
static bool inspect(const struct work *work, bool *installed)
{
    struct database *database = work->database;
    const char *layout;
    if (!database->driver->describe(work, &layout))
        return false;
    free(database->layout);
    database->layout = xstrdup(layout);
    return database->driver->is_installed(work, installed);
}

/* Creating triggers locks the merchant's tables, so those that are right are left alone. */
static bool install(const struct work *work)
{
    const struct driver *driver = work->database->driver;
    bool installed;
    if (!try_mapping(work) || !driver->lock(work) || !inspect(work, &installed))
        return false;
    if (installed)
        return true;
    if (!driver->install(work))
        return FAIL_WITHIN(work->err, "cannot install the triggers (for a view, give `watch`)");
    log_line(LOG_INFO, "installed the triggers");
    return inspect(work, &installed) && (installed || FAIL(work->err, ALTERED));
}

static bool uninstall(const struct work *work)
{
    return work->database->driver->lock(work) && work->database->driver->uninstall(work);
}

static bool check(const struct work *work)
{
    const char *layout;
    return work->database->driver->describe(work, &layout) &&
           (text_equal(layout, work->database->layout) || FAIL(work->err, ALTERED));
}

bool database_install(struct database *database, struct error *err)
{
    return perform(database, install, err);
}

bool database_uninstall(struct database *database, struct error *err)
{
    return perform(database, uninstall, err);
}

bool database_check(struct database *database, struct error *err)
{
    return perform(database, check, err);
}

/* The whole */

struct database *database_open(const struct wrapper_settings *settings, struct error *err)
{
    const struct driver *driver = settings->sqlite ? &sqlite_driver : &postgresql_driver;
    struct database *database = xalloc(driver->size);
    database->driver = driver;
    database->settings = settings;
    if (perform(database, driver->connect, err))
        return database;
    database_close(database);
    return NULL;
}

void database_close(struct database *database)
{
    if (!database)
        return;
    database->driver->disconnect(database);
    free(database->layout);
    free(database);
}
