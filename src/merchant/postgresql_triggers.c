#include "merchant/postgresql_triggers.h"

#include "base/hash.h"
#include "base/text.h"

#define OUR_TRIGGERS                                                                               \
    "FROM pg_trigger t JOIN pg_proc p ON p.oid = t.tgfoid "                                        \
    "WHERE p.pronamespace = to_regnamespace('" POSTGRESQL_SCHEMA "')"

/* A table shows the rows of those that inherit from it, but only a partition gets its triggers. */
static const char family_sql[] =
    "WITH RECURSIVE family(member) AS (SELECT $1::regclass::oid UNION"
    "    SELECT inhrelid FROM family JOIN pg_inherits ON inhparent = member"
    "    JOIN pg_class c ON c.oid = inhrelid WHERE NOT relispartition AND relpersistence <> 't') "
    "SELECT member::regclass FROM family";

/* A table that is rewritten, as by ALTER COLUMN ... USING, moves to a new file. */
static const char triggers_layout_sql[] =
    "SELECT string_agg(concat_ws(' ', t.oid, t.tgenabled, t.tgrelid::regclass,"
    "    pg_relation_filenode(t.tgrelid),"
    "    ARRAY(SELECT inhrelid FROM pg_inherits WHERE inhparent = t.tgrelid ORDER BY 1)),"
    "    ',' ORDER BY t.oid) " OUR_TRIGGERS;
static const char source_layout_sql[] =
    "SELECT concat_ws(' ', $1::regclass::oid, md5(pg_get_viewdef($1::regclass)),"
    "    (SELECT string_agg(attname, ',' ORDER BY attnum) FROM pg_attribute"
    "     WHERE attrelid = $1::regclass))";

/* If the key's column is renamed, the merchant's writes must still work. */
#define KEYED_BODY                                                                                 \
    "DECLARE old_key text; new_key text; BEGIN\n"                                                  \
    "  BEGIN old_key := OLD.%s::text; new_key := NEW.%s::text;\n"                                  \
    "  EXCEPTION WHEN undefined_column THEN NULL; END;\n"                                          \
    "  INSERT INTO " POSTGRESQL_OUTBOX                                                             \
    " (target, key) VALUES ('%s', coalesce(old_key, new_key));\n"                                  \
    "  IF new_key <> old_key THEN\n"                                                               \
    "    INSERT INTO " POSTGRESQL_OUTBOX " (target, key) VALUES ('%s', new_key);\n"                \
    "  END IF;\n"
#define KEYLESS_BODY "BEGIN\n  INSERT INTO " POSTGRESQL_OUTBOX " (target) VALUES ('%s');\n"
#define BODY_END "  NOTIFY " POSTGRESQL_CHANNEL ";\n  RETURN NULL;\nEND"

/* The function for one watched table. Each of its family has two triggers that call it. */
struct fitting {
    const char *table, *body;
    const char *name; /* has a hash of the body, so that it tells whether they are current */
};

const char *postgresql_quote_table(struct arena *arena, const char *table)
{
    return text_replace(arena, str_of(quote_name(arena, table)), ".", "\".\"").ptr;
}

static struct fitting fitting_for(const struct work *work, size_t index)
{
    struct arena *arena = work->arena;
    const struct watched *watched = &work->database->settings->mapping.watched[index];
    const char *target = schema[watched->target].name;
    const char *key = watched->column ? quote_name(arena, watched->column) : NULL;
    const char *body = key ? arena_printf(arena, KEYED_BODY BODY_END, key, key, target, target)
                           : arena_printf(arena, KEYLESS_BODY BODY_END, target);
    return (struct fitting){postgresql_quote_table(arena, watched->table), body,
                            arena_printf(arena, "soapdish_%zu_%016llx", index,
                                         (unsigned long long)hash64(0, str_of(body)))};
}

bool postgresql_describe(const struct work *work, const char **layout)
{
    if (!work_ask(work, triggers_layout_sql, NULL, layout))
        return false;
    for (size_t i = 0; i < TABLE_COUNT; i++) {
        const char *table = work->database->settings->mapping.sources[i].table, *part = "";
        if (table &&
            !work_ask(work, source_layout_sql, postgresql_quote_table(work->arena, table), &part))
            return false;
        *layout = arena_printf(work->arena, "%s;%s", *layout, part);
    }
    return true;
}

static bool has_triggers(const struct work *work, struct fitting fitting, bool *has)
{
    const char *sql = arena_printf(work->arena,
                                   "%s WHERE 2 <> (SELECT count(*) " OUR_TRIGGERS
                                   " AND p.proname = '%s' AND t.tgrelid = member"
                                   " AND t.tgenabled = 'A')",
                                   family_sql, fitting.name);
    struct grid lacking;
    if (!work_query(work, sql, fitting.table, &lacking))
        return false;
    *has = lacking.rows == 0;
    return true;
}

bool postgresql_is_installed(const struct work *work, bool *installed)
{
    size_t wanted = work->database->settings->mapping.watched_count;
    const char *count;
    if (!work_ask(work,
                  "SELECT count(DISTINCT p.oid) " OUR_TRIGGERS " AND to_regclass($1) IS NOT NULL",
                  POSTGRESQL_OUTBOX, &count))
        return false;
    *installed = text_equal(count, arena_printf(work->arena, "%zu", wanted));
    for (size_t i = 0; *installed && i < wanted; i++)
        if (!has_triggers(work, fitting_for(work, i), installed))
            return false;
    return true;
}

/* ALWAYS has it fire for rows that logical replication brings, too. */
static bool add_trigger(const struct work *work, const char *table, const char *function,
                        const char *events, const char *level)
{
    struct arena *arena = work->arena;
    const char *name = arena_printf(arena, "%s_%s", function, level);
    return work_run(work, arena_printf(arena,
                                       "CREATE TRIGGER %s AFTER %s ON %s FOR EACH %s "
                                       "EXECUTE FUNCTION " POSTGRESQL_SCHEMA ".%s()",
                                       name, events, table, level, function)) &&
           work_run(work,
                    arena_printf(arena, "ALTER TABLE %s ENABLE ALWAYS TRIGGER %s", table, name));
}

static bool add_triggers(const struct work *work, struct fitting fitting)
{
    struct grid family;
    if (!work_query(work, family_sql, fitting.table, &family))
        return false;
    for (size_t i = 0; i < family.rows; i++)
        if (!add_trigger(work, family.cells[i], fitting.name, "INSERT OR UPDATE OR DELETE",
                         "row") ||
            !add_trigger(work, family.cells[i], fitting.name, "TRUNCATE", "statement"))
            return false;
    return true;
}

/* The function has the wrapper's rights, so the merchant's own roles need none to the outbox. */
static bool fit(const struct work *work, struct fitting fitting)
{
    struct arena *arena = work->arena;
    const char *body = text_replace(arena, str_of(fitting.body), "'", "''").ptr;
    return work_run(work, arena_printf(arena,
                                       "CREATE FUNCTION " POSTGRESQL_SCHEMA ".%s() RETURNS trigger "
                                       "LANGUAGE plpgsql SECURITY DEFINER "
                                       "SET search_path = pg_catalog, pg_temp AS '%s'",
                                       fitting.name, body)) &&
           add_triggers(work, fitting);
}

bool postgresql_install(const struct work *work)
{
    if (!work_run(work, "BEGIN") || !postgresql_uninstall(work) ||
        !work_run(work, "CREATE SCHEMA " POSTGRESQL_SCHEMA) ||
        !work_run(work, "CREATE TABLE " POSTGRESQL_OUTBOX
                        " (id bigserial PRIMARY KEY, target text NOT NULL, key text)"))
        return false;
    for (size_t i = 0; i < work->database->settings->mapping.watched_count; i++)
        if (!fit(work, fitting_for(work, i)))
            return false;
    return work_run(work, "COMMIT");
}

bool postgresql_uninstall(const struct work *work)
{
    return work_run(work, "DROP SCHEMA IF EXISTS " POSTGRESQL_SCHEMA " CASCADE");
}
