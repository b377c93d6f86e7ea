#include "hub/update.h"

#include "base/json.h"

#include <string.h>

#define HIGHEST_SEQ ((json_int_t)1 << 52) /* leaves room below what JavaScript can count to */

struct parser {
    struct arena *arena;
    const char *sender;
    bool trespasses;
    struct error *err;
};

static bool read_value(const json_t *json, struct value *value, struct error *err)
{
    const char *text = json_string_value(json);
    if (text && strlen(text) < json_string_length(json))
        return FAIL(err, "it has a NUL character");
    *value = text                    ? TEXT_VALUE(text)
             : json_is_integer(json) ? INTEGER_VALUE(json_integer_value(json))
                                     : (struct value){.type = VALUE_NULL};
    return !json || json_is_null(json) || value->type != VALUE_NULL ||
           FAIL(err, "expected text, an integer or null; prices are in minor units");
}

static bool read_flag(const json_t *object, const char *name, bool *flag, struct error *err)
{
    const json_t *json = json_object_get(object, name);
    *flag = json_is_true(json);
    return !json || json_is_boolean(json) || FAIL(err, "`%s` must be true or false", name);
}

static bool is_sender(struct parser *parser, const char *merchant)
{
    parser->trespasses = !text_equal(merchant, parser->sender);
    return !parser->trespasses || FAIL(parser->err, "%s may not act for the merchant '%.100s'",
                                       parser->sender, merchant ? merchant : "");
}

/* The sender is implied, so to name another would otherwise change the wrong offer. */
static bool names_no_other(struct parser *parser, const json_t *object)
{
    const json_t *merchant = json_object_get(object, "merchant");
    return !merchant || is_sender(parser, json_string_value(merchant));
}

static bool read_key(struct parser *parser, const json_t *json, struct edit *edit)
{
    unsigned column = schema[edit->table].key;
    struct value *key = &edit->row.values[column];
    edit->row.values[OFFER_MERCHANT] = TEXT_VALUE(parser->sender); /* unless the key is there */
    edit->columns = (2U << column) - 1;
    if (!read_value(json, key, parser->err))
        return FAIL_WITHIN(parser->err, "key");
    if (key->type == VALUE_INTEGER)
        *key = TEXT_VALUE(arena_printf(parser->arena, "%lld", (long long)key->number));
    return value_check(edit->table, column, *key, parser->err) &&
           (edit->table != TABLE_MERCHANTS || is_sender(parser, key->text));
}

static bool read_column(struct parser *parser, const char *name, const json_t *json,
                        struct edit *edit)
{
    unsigned column;
    struct value value;
    if (!column_find(edit->table, str_of(name), &column, parser->err))
        return false;
    if (!read_value(json, &value, parser->err))
        return FAIL_WITHIN(parser->err, "%s", name);
    if (column <= schema[edit->table].key) {
        if (edit->table != TABLE_ITEMS && column == OFFER_MERCHANT)
            return is_sender(parser, json_string_value(json));
        return value_compare(value, edit->row.values[column]) == 0 ||
               FAIL(parser->err, "%s differs from the key", name);
    }
    edit->row.values[column] = value;
    edit->columns |= 1U << column;
    return value_check(edit->table, column, value, parser->err);
}

static bool read_edit(struct parser *parser, const json_t *change, struct edit *edit)
{
    json_t *set = json_object_get(change, "set"), *value;
    const char *name;
    if (!json_is_object(change))
        return FAIL(parser->err, "it is not an object");
    if (!table_find(str_of(json_get_text(change, "table")), &edit->table, parser->err) ||
        !names_no_other(parser, change) ||
        !read_key(parser, json_object_get(change, "key"), edit) ||
        !read_flag(change, "delete", &edit->deletes, parser->err))
        return false;
    if (edit->deletes ? set != NULL : !json_is_object(set))
        return FAIL(parser->err, "it needs either an object `set`, or \"delete\":true");
    json_object_foreach (set, name, value)
        if (!read_column(parser, name, value, edit))
            return false;
    return true;
}

static bool read_message(struct parser *parser, const json_t *message, struct update *update)
{
    const json_t *seq = json_object_get(message, "seq");
    const json_t *changes = json_object_get(message, "changes");
    const json_t *run = json_object_get(message, "run");
    if (!json_is_integer(seq) || json_integer_value(seq) < 0 ||
        json_integer_value(seq) > HIGHEST_SEQ)
        return FAIL(parser->err, "the message needs `seq`, a whole number up to 2^52");
    if (!json_is_array(changes))
        return FAIL(parser->err, "the message needs `changes`, an array that may be empty");
    if (run && !json_is_string(run))
        return FAIL(parser->err, "`run` must be text");
    update->seq = (uint64_t)json_integer_value(seq);
    update->run = json_string_value(run);
    update->edits = arena_alloc(parser->arena, update->count * sizeof *update->edits);
    for (size_t i = 0; i < update->count; i++)
        if (!read_edit(parser, json_array_get(changes, i), &update->edits[i]))
            return FAIL_WITHIN(parser->err, "changes[%zu]", i);
    return read_flag(message, "snapshot", &update->snapshot, parser->err) &&
           read_flag(message, "more", &update->more, parser->err) &&
           names_no_other(parser, message);
}

unsigned update_parse(struct arena *arena, const char *sender, struct str body,
                      struct update *update, struct error *err)
{
    struct parser parser = {.arena = arena, .sender = sender, .err = err};
    const json_t *message = json_from_text(arena, body, err);
    if (!message)
        return 400;
    *update = (struct update){.count = json_array_size(json_object_get(message, "changes"))};
    if (update->count > MOST_CHANGES) {
        error_set(err, "the message has %zu changes, over the limit of %d", update->count,
                  MOST_CHANGES);
        return 413;
    }
    return read_message(&parser, message, update) ? 200 : parser.trespasses ? 403 : 400;
}
