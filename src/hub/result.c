#include "hub/result.h"

#include "base/json.h"

#define MOST_ROWS 100000
#define LARGEST_RESULT ((size_t)15 << 20) /* so that the proxy can store it */
#define MOST_SORTING_MEMORY ((int64_t)64 << 20)
#define STEPS_PER_CHECK 1000

/* The statement. Nothing that a client wrote is in its text: names come from the schema, and
 * constants are bound. */

static void add_attribute(struct buf *sql, const struct query *query, unsigned attribute)
{
    const struct table_schema *table =
        &schema[query->predicates[SLOT_OF(attribute)].operand.number];
    buf_printf(sql, "t%u.%s", SLOT_OF(attribute), table->columns[COLUMN_OF(attribute)].name);
}

static void add_condition(struct buf *sql, const struct query *query, size_t place)
{
    static const char *const signs[] = {
        [IS_EQUAL] = "=", [IS_LESS] = "<",      [IS_AT_MOST] = "<=",
        [IS_MORE] = ">",  [IS_AT_LEAST] = ">=", [IS_UNEQUAL] = "!=",
    };
    const struct predicate *predicate = &query->predicates[place];
    buf_add_text(sql, predicate->comparison == CONTAINS ? " AND instr(lower(" : " AND ");
    add_attribute(sql, query, predicate->attribute);
    if (predicate->comparison == CONTAINS) {
        buf_printf(sql, "), lower(?%zu))", place);
    } else if (predicate->kind == PREDICATE_SELECTION) {
        buf_printf(sql, " %s ?%zu", signs[predicate->comparison], place);
    } else {
        buf_printf(sql, " %s ", signs[predicate->comparison]);
        add_attribute(sql, query, (unsigned)predicate->operand.number);
    }
}

static const char *sql_of(struct arena *arena, const struct query *query)
{
    struct buf sql = {0};
    size_t i;
    buf_add_text(&sql, query->distinct ? "SELECT DISTINCT" : "SELECT");
    for (i = 0; i < query->output_count; i++) {
        buf_add_text(&sql, i ? ", " : " ");
        add_attribute(&sql, query, query->outputs[i].attribute);
    }
    for (i = 0; i < query->count && query->predicates[i].kind == PREDICATE_RELATION; i++)
        buf_printf(&sql, "%s %s t%zu", i ? "," : " FROM",
                   schema[query->predicates[i].operand.number].name, i);
    buf_add_text(&sql, " WHERE 1");
    for (; i < query->count && query->predicates[i].kind != PREDICATE_PROJECTION; i++)
        add_condition(&sql, query, i);
    for (i = 0; i < query->output_count; i++)
        buf_printf(&sql, "%s %zu", i ? "," : " ORDER BY", i + 1);
    if (query->limit <= MOST_ROWS)
        buf_printf(&sql, " LIMIT %u", (unsigned)query->limit);
    return arena_adopt(arena, &sql).ptr;
}

/* Its cost */

struct budget {
    uint64_t checks_left;
    int64_t most_memory;
};

static int is_spent(void *arg)
{
    struct budget *budget = arg;
    return budget->checks_left-- == 0 || sqlite3_memory_used() > budget->most_memory;
}

/* Its rows */

static int add_piece(const char *bytes, size_t len, void *out)
{
    buf_add(out, bytes, len);
    return 0;
}

static void add_value(struct buf *out, sqlite3_stmt *statement, int column)
{
    int type = sqlite3_column_type(statement, column);
    const char *text = (const char *)sqlite3_column_text(statement, column);
    if (type == SQLITE_TEXT) {
        json_t *string = json_text(text);
        json_dump_callback(string, add_piece, out, JSON_ENCODE_ANY);
        json_decref(string);
    } else {
        buf_add_text(out, type == SQLITE_NULL ? "null" : text);
    }
}

static void add_row(struct buf *out, const struct query *query, sqlite3_stmt *statement)
{
    for (size_t i = 0; i < query->output_count; i++) {
        buf_add_text(out, i ? ",\"" : "{\"");
        buf_add_text(out, query->outputs[i].name); /* has nothing to escape */
        buf_add_text(out, "\":");
        add_value(out, statement, (int)i);
    }
    buf_add_text(out, "}");
}

static bool add_rows(struct buf *out, const struct query *query, sqlite3_stmt *statement,
                     struct error *err)
{
    int code;
    buf_add_text(out, "{\"rows\":[");
    for (size_t count = 0; (code = sqlite3_step(statement)) == SQLITE_ROW; count++) {
        if (count == MOST_ROWS || out->len > LARGEST_RESULT)
            return FAIL(err, "the result is over the limit of %d rows or %zu MiB; narrow the query",
                        MOST_ROWS, LARGEST_RESULT >> 20);
        buf_add_text(out, count ? "," : "");
        add_row(out, query, statement);
    }
    buf_add_text(out, "]}\n");
    return code == SQLITE_DONE ||
           FAIL(err, "the query costs too much; join its tables on their keys, or narrow it");
}

bool result_of(struct arena *arena, const struct catalog *catalog, const struct query *query,
               uint64_t most_steps, struct str *result, struct error *err)
{
    sqlite3_stmt *statement = NULL;
    struct buf out = {0};
    struct budget budget = {most_steps / STEPS_PER_CHECK,
                            sqlite3_memory_used() + MOST_SORTING_MEMORY};
    sqlite3_prepare_v2(catalog->db, sql_of(arena, query), -1, &statement, NULL);
    for (size_t i = 0; i < query->count; i++)
        if (query->predicates[i].kind == PREDICATE_SELECTION)
            bind_value(must(statement), (int)i, query->predicates[i].operand);
    sqlite3_progress_handler(catalog->db, STEPS_PER_CHECK, is_spent, &budget);
    bool ok = add_rows(&out, query, must(statement), err);
    sqlite3_progress_handler(catalog->db, 0, NULL, NULL);
    sqlite3_finalize(statement);
    *result = arena_adopt(arena, &out);
    return ok;
}
