#include "hub/schema.h"

#include <ctype.h>
#include <string.h>

#define LONGEST_MERCHANT_ID 32

/* clang-format off */
const struct table_schema schema[TABLE_COUNT] = {
    [TABLE_ITEMS] = {"items", ITEM_ID, 3,
                     {{"id", VALUE_TEXT}, {"name", VALUE_TEXT}, {"category", VALUE_TEXT}}},
    [TABLE_MERCHANTS] = {"merchants", MERCHANT_ID, 2, {{"id", VALUE_TEXT}, {"name", VALUE_TEXT}}},
    [TABLE_OFFERS] = {"offers", OFFER_ITEM, 5,
                      {{"merchant", VALUE_TEXT}, {"item", VALUE_TEXT}, {"price", VALUE_INTEGER},
                       {"currency", VALUE_TEXT}, {"stock", VALUE_INTEGER}}},
};
/* clang-format on */

bool table_find(struct str name, enum table *table, struct error *err)
{
    for (*table = 0; *table < TABLE_COUNT; ++*table)
        if (str_is_nocase(name, schema[*table].name))
            return true;
    return FAIL(err, "unknown table '%.*s'; there are items, offers and merchants", STR_ARG(name));
}

bool column_find(enum table table, struct str name, unsigned *column, struct error *err)
{
    for (*column = 0; *column < schema[table].column_count; ++*column)
        if (str_is_nocase(name, schema[table].columns[*column].name))
            return true;
    return FAIL(err, "unknown column '%.*s' in %s", STR_ARG(name), schema[table].name);
}

bool value_check(enum table table, unsigned column, struct value value, struct error *err)
{
    const struct column *about = &schema[table].columns[column];
    bool is_key = column == schema[table].key;
    size_t longest = is_key ? LONGEST_KEY : LONGEST_TEXT;
    if (is_key && (value.type != VALUE_TEXT || !*value.text))
        return FAIL(err, "the key is missing or empty");
    if (value.type == VALUE_NULL)
        return true;
    if (value.type != about->type)
        return FAIL(err, "%s must be %s", about->name,
                    about->type == VALUE_TEXT ? "text" : "an integer");
    if (value.type == VALUE_TEXT && strlen(value.text) > longest)
        return FAIL(err, "%s is longer than %zu bytes", is_key ? "the key" : about->name, longest);
    if (table == TABLE_OFFERS && column == OFFER_PRICE && value.number < 0)
        return FAIL(err, "price is negative");
    return true;
}

int value_compare(struct value a, struct value b)
{
    if (a.type != b.type || a.type == VALUE_NULL)
        return (int)a.type - (int)b.type;
    if (a.type == VALUE_TEXT)
        return strcmp(a.text, b.text);
    return (a.number > b.number) - (a.number < b.number);
}

bool name_is_plain(struct str name, const char *marks, size_t longest)
{
    for (size_t i = 0; i < name.len; i++)
        if (!isalnum((unsigned char)name.ptr[i]) && !(name.ptr[i] && strchr(marks, name.ptr[i])))
            return false;
    return name.len > 0 && name.len <= longest;
}

bool merchant_id_check(const char *id, struct error *err)
{
    return name_is_plain(str_of(id), "-_.", LONGEST_MERCHANT_ID) ||
           FAIL(err, "'%s' is not a merchant ID: 1 to %d letters, digits, '-', '_' and '.'", id,
                LONGEST_MERCHANT_ID);
}

struct row *row_copy(const struct row *row)
{
    size_t size = sizeof *row;
    for (unsigned i = 0; i < MOST_COLUMNS; i++)
        size += row->values[i].type == VALUE_TEXT ? strlen(row->values[i].text) + 1 : 0;
    struct row *copy = xalloc(size);
    char *spare = (char *)(copy + 1);
    *copy = *row;
    for (unsigned i = 0; i < MOST_COLUMNS; i++) {
        if (row->values[i].type == VALUE_TEXT) {
            copy->values[i].text = spare;
            spare = stpcpy(spare, row->values[i].text) + 1;
        }
    }
    return copy;
}

unsigned row_difference(const struct row *a, const struct row *b)
{
    unsigned columns = 0;
    for (unsigned i = 0; i < MOST_COLUMNS; i++)
        columns |= (unsigned)(value_compare(a->values[i], b->values[i]) != 0) << i;
    return columns;
}
