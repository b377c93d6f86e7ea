#include "merchant/mapping.h"

#include "base/text.h"
#include "merchant/decimal.h"

#include <string.h>

/* Converting */

static bool convert_value(const struct field *field, enum table table, unsigned column,
                          const char *text, struct value *value, struct error *err)
{
    const struct column *about = &schema[table].columns[column];
    /* Half a unit cannot be sold. */
    enum rounding rounding = column == OFFER_STOCK ? ROUND_TO_ZERO : ROUND_TO_NEAREST;
    *value = text ? TEXT_VALUE(text) : (struct value){.type = VALUE_NULL};
    if (text_valid_utf8(str_of(text)) < str_of(text).len)
        return FAIL(err, "%s is not UTF-8 text", about->name);
    if (text && about->type == VALUE_INTEGER) {
        *value = INTEGER_VALUE(0);
        if (!decimal_scale(text, field->scale, rounding, &value->number))
            return FAIL(err, "%s is '%.40s', which is too large or not a number like 1234.50",
                        about->name, text);
    }
    return value_check(table, column, *value, err);
}

static const char *rename_category(const struct mapping *mapping, const char *own)
{
    struct arena arena = {0};
    const char *renamed = map_get(&mapping->categories, str_of(text_lower(&arena, str_of(own))));
    arena_free(&arena);
    return renamed ? renamed : own;
}

bool mapping_convert(const struct mapping *mapping, enum table table, const char *const *cells,
                     struct row *row, struct error *err)
{
    *row = (struct row){0};
    for (unsigned column = schema[table].key; column < schema[table].column_count; column++) {
        const struct field *field = &mapping->sources[table].fields[column];
        const char *text = field->column ? cells[column] : field->constant;
        if (text && table == TABLE_ITEMS && column == ITEM_CATEGORY)
            text = rename_category(mapping, text);
        if (!convert_value(field, table, column, text, &row->values[column], err))
            return false;
    }
    return true;
}

/* Reading */

/* A section as it is written. */
struct table_section {
    struct source source;
    const char *watch;
};

#define AT(member) offsetof(struct table_section, member)

static const struct ini_key item_keys[] = {
    {"table", INI_TEXT, true, AT(source.table)},
    {"key", INI_TEXT, true, AT(source.fields[ITEM_ID].column)},
    {"name", INI_TEXT, false, AT(source.fields[ITEM_NAME].column)},
    {"category", INI_TEXT, false, AT(source.fields[ITEM_CATEGORY].column)},
    {"where", INI_TEXT, false, AT(source.condition)},
    {"watch", INI_TEXT, false, AT(watch)},
    {0},
};

/* The price's scale has no default, since a wrong guess would be wrong a hundredfold. */
static const struct ini_key offer_keys[] = {
    {"table", INI_TEXT, true, AT(source.table)},
    {"key", INI_TEXT, true, AT(source.fields[OFFER_ITEM].column)},
    {"price", INI_TEXT, true, AT(source.fields[OFFER_PRICE].column)},
    {"price-scale", INI_COUNT, true, AT(source.fields[OFFER_PRICE].scale)},
    {"currency", INI_TEXT, true, AT(source.fields[OFFER_CURRENCY].column)},
    {"stock", INI_TEXT, false, AT(source.fields[OFFER_STOCK].column)},
    {"stock-scale", INI_COUNT, false, AT(source.fields[OFFER_STOCK].scale)},
    {"where", INI_TEXT, false, AT(source.condition)},
    {"watch", INI_TEXT, false, AT(watch)},
    {0},
};

/* What stands in single quotes is a constant. */
static bool settle_field(struct arena *arena, enum table table, unsigned column,
                         struct field *field, struct error *err)
{
    struct str text = str_of(field->column);
    struct value value;
    if (!field->scale)
        field->scale = 1;
    if (field->scale > LARGEST_SCALE)
        return FAIL(err, "a scale is at most %d", LARGEST_SCALE);
    if (text.len < 2 || *text.ptr != '\'' || text.ptr[text.len - 1] != '\'')
        return true;
    if (column == schema[table].key)
        return FAIL(err, "the key must be a column");
    field->column = NULL;
    field->constant = arena_text(arena, (struct str){text.ptr + 1, text.len - 2});
    return convert_value(field, table, column, field->constant, &value, err);
}

static void add_watched(struct arena *arena, struct mapping *mapping, struct watched watched)
{
    mapping->watched =
        arena_extend(arena, mapping->watched, mapping->watched_count, sizeof watched);
    mapping->watched[mapping->watched_count++] = watched;
}

/* "prices(sku), departments" */
static bool parse_watch(struct arena *arena, struct mapping *mapping, enum table target,
                        struct str list, struct error *err)
{
    while (list.len) {
        struct str entry = str_trim(str_cut(&list, ",")), rest = entry;
        struct str table = str_cut(&rest, "("), column = str_trim(str_cut(&rest, ")"));
        bool has_column = table.len < entry.len;
        if (!table.len || (has_column && (!column.len || rest.len || !str_ends_nocase(entry, ")"))))
            return FAIL(err, "watch: expected TABLE or TABLE(COLUMN), not '%.*s'", STR_ARG(entry));
        add_watched(arena, mapping,
                    (struct watched){target, arena_text(arena, str_trim(table)),
                                     has_column ? arena_text(arena, column) : NULL});
    }
    return true;
}

static bool add_source(struct arena *arena, struct mapping *mapping, enum table table,
                       const struct table_section *written, struct error *err)
{
    struct source *source = &mapping->sources[table];
    if (source->table)
        return FAIL(err, "[%s] is given twice; to draw on two tables, map a view",
                    schema[table].name);
    *source = written->source;
    for (unsigned column = 0; column < schema[table].column_count; column++)
        if (!settle_field(arena, table, column, &source->fields[column], err))
            return false;
    const char *key = source->fields[schema[table].key].column;
    if (!written->watch)
        add_watched(arena, mapping, (struct watched){table, source->table, key});
    return parse_watch(arena, mapping, table, str_of(written->watch), err);
}

static void clear_categories(void *categories)
{
    map_clear(categories, NULL);
}

static bool add_categories(struct map *categories, const struct ini_file *file,
                           const struct ini_section *section, struct error *err)
{
    arena_defer(file->arena, clear_categories, categories);
    for (size_t i = 0; i < section->count; i++) {
        const struct ini_entry *entry = &section->entries[i];
        struct str own = str_of(text_lower(file->arena, str_of(entry->key)));
        if (strchr(entry->value, '='))
            return FAIL(err, "%s:%d: a category with ':' or '=' can only be renamed in a view",
                        file->path, entry->line);
        if (map_get(categories, own))
            return FAIL(err, "%s:%d: the category '%s' is given twice", file->path, entry->line,
                        entry->key);
        map_put(categories, own, arena_text(file->arena, str_of(entry->value)));
    }
    return true;
}

bool mapping_add(struct mapping *mapping, const struct ini_file *file,
                 const struct ini_section *section, struct error *err)
{
    enum table table = text_equal(section->kind, "items") ? TABLE_ITEMS : TABLE_OFFERS;
    if (text_equal(section->kind, "categories"))
        return add_categories(&mapping->categories, file, section, err);
    struct table_section written = {0};
    const struct ini_key *keys = table == TABLE_ITEMS ? item_keys : offer_keys;
    return ini_section_fill(file, section, keys, &written, err) &&
           (add_source(file->arena, mapping, table, &written, err) ||
            FAIL_AT(file, section->line, err));
}
