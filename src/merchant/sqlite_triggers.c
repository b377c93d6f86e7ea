#include "merchant/sqlite_triggers.h"

#define OUR_OBJECTS "FROM sqlite_master WHERE name GLOB 'soapdish_merchant_*'"

/* The key has no type, so that it keeps that of its column. */
static const char outbox_sql[] =
    "CREATE TABLE " SQLITE_OUTBOX " (id INTEGER PRIMARY KEY, target TEXT, key)";

/* For each unique index, and the row ID, the condition that row t clashes with NEW. It is null for
 * an index on an expression. */
static const char clashes_sql[] =
    "SELECT CASE WHEN min(c.cid) >= 0 THEN group_concat(printf("
    "    't.\"%w\" = NEW.\"%w\" COLLATE \"%w\"', c.name, c.name, c.coll), ' AND ') END"
    "  FROM pragma_index_list($1) i, pragma_index_xinfo(i.name) c"
    "  WHERE i.\"unique\" AND c.key GROUP BY i.name "
    "UNION ALL SELECT printf('t.\"%w\" = NEW.\"%w\"', name, name) FROM pragma_table_info($1)"
    "  WHERE pk AND NOT EXISTS (SELECT 1 FROM pragma_index_list($1) WHERE origin = 'pk')";

/* The statements that create all that is needed. */
struct plan {
    struct arena *arena;
    struct words statements;
    const struct watched *watched; /* the table at hand */
};

/* A statement that notes a key. */
static const char *note(const struct plan *plan, const char *key, const char *rest)
{
    return arena_printf(plan->arena,
                        "INSERT INTO " SQLITE_OUTBOX " (target, key) SELECT '%s', %s%s; ",
                        schema[plan->watched->target].name, key, rest);
}

static void add_trigger(struct plan *plan, const char *event, const char *body)
{
    if (*body)
        words_add(plan->arena, &plan->statements,
                  arena_printf(plan->arena,
                               "CREATE TRIGGER soapdish_merchant_%zu %s ON %s BEGIN %sEND",
                               plan->statements.count, event,
                               quote_name(plan->arena, plan->watched->table), body));
}

/* Notes the key of NEW, OLD or t, if it has one and the condition holds. */
static const char *note_row(const struct plan *plan, const char *row, const char *condition)
{
    struct arena *arena = plan->arena;
    const char *key = arena_printf(arena, "%s.%s", row, quote_name(arena, plan->watched->column));
    const char *from = text_equal(row, "t") ? arena_printf(arena, " FROM %s AS t",
                                                           quote_name(arena, plan->watched->table))
                                            : "";
    return note(plan, key,
                arena_printf(arena, "%s WHERE %s NOT NULL AND %s", from, key, condition));
}

static const char *differs_from_old(const struct plan *plan, const char *row)
{
    const char *key = quote_name(plan->arena, plan->watched->column);
    return arena_printf(plan->arena, "%s.%s IS NOT OLD.%s COLLATE BINARY", row, key, key);
}

/* OR REPLACE deletes the rows in its way and fires no trigger for them, so they are noted first. */
static const char *note_displaced(const struct plan *plan, const struct grid *clashes,
                                  const char *condition)
{
    struct buf body = {0};
    for (size_t i = 0; i < clashes->rows; i++) {
        const char *clash = grid_cell(clashes, i, 0);
        buf_add_text(&body, clash
                                ? note_row(plan, "t",
                                           arena_printf(plan->arena, "%s AND %s", clash, condition))
                                : note(plan, "NULL", ""));
    }
    return arena_adopt(plan->arena, &body).ptr;
}

static bool plan_keyed(const struct work *work, struct plan *plan)
{
    struct grid clashes;
    if (!work_query(work, clashes_sql, plan->watched->table, &clashes))
        return false;
    const char *old = note_row(plan, "OLD", "1");
    const char *moved = note_row(plan, "NEW", differs_from_old(plan, "NEW"));
    add_trigger(plan, "AFTER INSERT", note_row(plan, "NEW", "1"));
    add_trigger(plan, "AFTER UPDATE", arena_printf(plan->arena, "%s%s", old, moved));
    add_trigger(plan, "AFTER DELETE", old);
    add_trigger(plan, "BEFORE INSERT", note_displaced(plan, &clashes, "1"));
    add_trigger(plan, "BEFORE UPDATE", note_displaced(plan, &clashes, differs_from_old(plan, "t")));
    return true;
}

static void plan_keyless(struct plan *plan)
{
    add_trigger(plan, "AFTER INSERT", note(plan, "NULL", ""));
    add_trigger(plan, "AFTER UPDATE", note(plan, "NULL", ""));
    add_trigger(plan, "AFTER DELETE", note(plan, "NULL", ""));
}

static bool make_plan(const struct work *work, struct plan *plan)
{
    const struct mapping *mapping = &work->database->settings->mapping;
    *plan = (struct plan){.arena = work->arena};
    words_add(plan->arena, &plan->statements, outbox_sql);
    for (size_t i = 0; i < mapping->watched_count; i++) {
        plan->watched = &mapping->watched[i];
        if (!plan->watched->column)
            plan_keyless(plan);
        else if (!plan_keyed(work, plan))
            return false;
    }
    return true;
}

bool sqlite_is_installed(const struct work *work, bool *installed)
{
    struct plan plan;
    struct grid found;
    if (!make_plan(work, &plan) ||
        !work_query(work, "SELECT sql " OUR_OBJECTS " ORDER BY type, length(name), name", NULL,
                    &found))
        return false;
    *installed = found.rows == plan.statements.count;
    for (size_t i = 0; *installed && i < found.rows; i++)
        *installed = text_equal(found.cells[i], plan.statements.items[i]);
    return true;
}

static bool run_all(const struct work *work, const char *const *statements, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (!work_run(work, statements[i]))
            return false;
    return true;
}

static bool begin_by_dropping(const struct work *work)
{
    struct grid drops;
    return work_run(work, "BEGIN IMMEDIATE") &&
           work_query(work,
                      "SELECT printf('DROP %s \"%w\"', type, name) " OUR_OBJECTS
                      " ORDER BY type DESC",
                      NULL, &drops) &&
           run_all(work, drops.cells, drops.rows);
}

bool sqlite_install(const struct work *work)
{
    struct plan plan;
    return begin_by_dropping(work) && make_plan(work, &plan) &&
           run_all(work, plan.statements.items, plan.statements.count) && work_run(work, "COMMIT");
}

bool sqlite_uninstall(const struct work *work)
{
    return begin_by_dropping(work) && work_run(work, "COMMIT");
}
