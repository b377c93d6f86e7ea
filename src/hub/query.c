#include "hub/query.h"

#include "base/text.h"
#include "http/url.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#define LONGEST_ALIAS 32

struct slot {
    enum table table;
    struct str alias;
};

struct parser {
    struct arena *arena;
    struct query *query;
    struct slot slots[MOST_SLOTS];
    unsigned slot_count;
    struct error *err;
};

/* Keeps them sorted. Only a relation may repeat, for a self-join. */
static void add_predicate(struct query *query, struct predicate predicate)
{
    size_t at = 0;
    while (at < query->count && predicate_compare(&query->predicates[at], &predicate) <= 0)
        at++;
    if (at > 0 && predicate.kind != PREDICATE_RELATION &&
        predicate_compare(&query->predicates[at - 1], &predicate) == 0)
        return;
    memmove(&query->predicates[at + 1], &query->predicates[at],
            (query->count++ - at) * sizeof predicate);
    query->predicates[at] = predicate;
}

/* Tables */

/* "offers", "offers:a", "offers a" or "offers as a". Slots are kept in the order of tables. */
static bool add_slot(struct parser *parser, struct str text)
{
    struct str name = str_cut(&text, ": ");
    struct slot slot = {.alias = text.len ? str_trim(text) : name};
    if (str_starts_nocase(slot.alias, "as "))
        slot.alias = str_trim(str_from(slot.alias, 3));
    if (!table_find(name, &slot.table, parser->err))
        return false;
    if (!name_is_plain(slot.alias, "_", LONGEST_ALIAS))
        return FAIL(parser->err, "an alias has 1 to %d letters, digits and '_'", LONGEST_ALIAS);
    if (parser->slot_count == MOST_SLOTS)
        return FAIL(parser->err, "there are more than %d tables", MOST_SLOTS);
    for (unsigned i = 0; i < parser->slot_count; i++)
        if (str_equal_nocase(parser->slots[i].alias, slot.alias))
            return FAIL(parser->err, "'%.*s' appears twice; use aliases, as in offers:a,offers:b",
                        STR_ARG(slot.alias));
    unsigned at = parser->slot_count++;
    for (; at > 0 && parser->slots[at - 1].table > slot.table; at--)
        parser->slots[at] = parser->slots[at - 1];
    parser->slots[at] = slot;
    add_predicate(parser->query, (struct predicate){.kind = PREDICATE_RELATION,
                                                    .operand = INTEGER_VALUE(slot.table)});
    return true;
}

/* Columns */

static bool find_unqualified(const struct parser *parser, struct str name, uint8_t *attribute,
                             struct error *err)
{
    unsigned found = 0, column;
    for (unsigned slot = 0; slot < parser->slot_count; slot++) {
        if (column_find(parser->slots[slot].table, name, &column, NULL)) {
            *attribute = ATTRIBUTE(slot, column);
            found++;
        }
    }
    return found == 1 ||
           FAIL(err, "%s column '%.*s'", found ? "ambiguous" : "unknown", STR_ARG(name));
}

static bool find_attribute(const struct parser *parser, struct str text, uint8_t *attribute,
                           struct error *err)
{
    struct str name = text, alias = str_cut(&name, ".");
    unsigned slot = 0, column;
    if (alias.len == text.len)
        return find_unqualified(parser, text, attribute, err);
    while (slot < parser->slot_count && !str_equal_nocase(parser->slots[slot].alias, alias))
        slot++;
    if (slot == parser->slot_count)
        return FAIL(err, "'%.*s' is not a table or alias in `from`", STR_ARG(alias));
    if (!column_find(parser->slots[slot].table, name, &column, err))
        return false;
    *attribute = ATTRIBUTE(slot, column);
    return true;
}

static enum value_type type_of(const struct parser *parser, uint8_t attribute)
{
    return schema[parser->slots[SLOT_OF(attribute)].table].columns[COLUMN_OF(attribute)].type;
}

static bool add_output(struct parser *parser, struct str name)
{
    struct query *query = parser->query;
    struct output output = {.name = arena_text(parser->arena, name)};
    if (!find_attribute(parser, name, &output.attribute, parser->err))
        return false;
    for (size_t i = 0; i < query->output_count; i++)
        if (query->outputs[i].attribute == output.attribute)
            return FAIL(parser->err, "'%s' is selected twice", output.name);
    query->outputs[query->output_count++] = output;
    return true;
}

/* With no `select` there is none, and every column is an output. */
static void add_projection(struct parser *parser)
{
    struct query *query = parser->query;
    uint32_t shown = 0;
    for (size_t i = 0; i < query->output_count; i++)
        shown |= 1U << query->outputs[i].attribute;
    if (shown)
        add_predicate(query, (struct predicate){.kind = PREDICATE_PROJECTION,
                                                .operand = INTEGER_VALUE(shown)});
    for (unsigned slot = 0; !shown && slot < parser->slot_count; slot++) {
        const struct table_schema *table = &schema[parser->slots[slot].table];
        for (unsigned column = 0; column < table->column_count; column++)
            query->outputs[query->output_count++] = (struct output){
                arena_printf(parser->arena, "%.*s.%s", STR_ARG(parser->slots[slot].alias),
                             table->columns[column].name),
                ATTRIBUTE(slot, column)};
    }
}

/* Comparisons */

/* Reads the column and the operator, and leaves the rest in `text`. */
static bool parse_left(struct parser *parser, struct str *text, struct predicate *predicate)
{
    static const struct {
        const char *sign;
        enum comparison comparison;
    } operators[] = {
        {"<=", IS_AT_MOST}, {">=", IS_AT_LEAST}, {"!=", IS_UNEQUAL},
        {"<>", IS_UNEQUAL}, {"==", IS_EQUAL},    {"=", IS_EQUAL},
        {"<", IS_LESS},     {">", IS_MORE},      {"~", CONTAINS},
    };
    struct str left = str_upto(*text, strcspn(text->ptr, "<>=!~")),
               rest = str_from(*text, left.len);
    for (size_t i = 0; i < COUNT(operators); i++) {
        if (str_starts(rest, operators[i].sign)) {
            predicate->comparison = operators[i].comparison;
            *text = str_trim(str_from(rest, strlen(operators[i].sign)));
            return find_attribute(parser, str_trim(left), &predicate->attribute, parser->err);
        }
    }
    return FAIL(parser->err, "expected a column, then one of = != < <= > >= ~");
}

static bool make_join(struct parser *parser, struct str right, struct predicate *join)
{
    static const enum comparison mirrored[] = {
        [IS_EQUAL] = IS_EQUAL, [IS_LESS] = IS_MORE,        [IS_AT_MOST] = IS_AT_LEAST,
        [IS_MORE] = IS_LESS,   [IS_AT_LEAST] = IS_AT_MOST, [IS_UNEQUAL] = IS_UNEQUAL,
    };
    uint8_t first = join->attribute, second;
    if (!find_attribute(parser, right, &second, parser->err))
        return false;
    if (join->comparison == CONTAINS)
        return FAIL(parser->err, "~ takes a value, not a column");
    if (type_of(parser, first) != type_of(parser, second))
        return FAIL(parser->err, "one column is text and the other an integer");
    *join = first <= second
                ? (struct predicate){PREDICATE_JOIN, join->comparison, first, INTEGER_VALUE(second)}
                : (struct predicate){PREDICATE_JOIN, mirrored[join->comparison], second,
                                     INTEGER_VALUE(first)};
    return true;
}

static bool make_selection(struct parser *parser, struct str right, struct predicate *selection)
{
    bool quoted =
        right.len >= 2 && strchr("'\"", *right.ptr) && right.ptr[right.len - 1] == *right.ptr;
    char *end;
    const char *text =
        arena_text(parser->arena, quoted ? (struct str){right.ptr + 1, right.len - 2} : right);
    selection->kind = PREDICATE_SELECTION;
    if (!right.len)
        return FAIL(parser->err, "the value is missing; an empty text is ''");
    if (type_of(parser, selection->attribute) == VALUE_TEXT) {
        selection->operand = TEXT_VALUE(text);
        return strlen(text) <= LONGEST_TEXT ||
               FAIL(parser->err, "the value is longer than %d bytes", LONGEST_TEXT);
    }
    if (selection->comparison == CONTAINS)
        return FAIL(parser->err, "~ is for text, and this column is an integer");
    errno = 0;
    selection->operand = INTEGER_VALUE(strtoll(text, &end, 10));
    return (*text && !*end && !errno) || FAIL(parser->err, "'%s' is not an integer", text);
}

static bool names_column(const struct parser *parser, struct str text)
{
    uint8_t attribute;
    return str_find(text, ".") < text.len && find_attribute(parser, text, &attribute, NULL);
}

static bool add_comparison(struct parser *parser, struct str text, bool is_join)
{
    struct predicate predicate = {0};
    if (parser->query->count == parser->slot_count + MOST_COMPARISONS)
        return FAIL(parser->err, "there are more than %d comparisons", MOST_COMPARISONS);
    if (!parse_left(parser, &text, &predicate))
        return false;
    is_join |= predicate.comparison != CONTAINS && names_column(parser, text);
    if (!(is_join ? make_join : make_selection)(parser, text, &predicate))
        return false;
    add_predicate(parser->query, predicate);
    return true;
}

/* Parameters */

static bool add_each(struct parser *parser, struct str list,
                     bool (*add_one)(struct parser *, struct str))
{
    do {
        if (!add_one(parser, str_trim(str_cut(&list, ","))))
            return false;
    } while (list.len);
    return true;
}

static bool take_parameter(struct parser *parser, struct str name, struct str value)
{
    if (strlen(value.ptr) < value.len || text_valid_utf8(value) < value.len)
        return FAIL(parser->err, "it is not UTF-8 text");
    if (str_is(name, "from"))
        return add_each(parser, value, add_slot);
    if (str_is(name, "join") || str_is(name, "where"))
        return add_comparison(parser, value, str_is(name, "join"));
    if (str_is(name, "select"))
        return str_is(value, "*") || add_each(parser, value, add_output);
    if (str_is(name, "distinct"))
        return text_to_bool(value.ptr, &parser->query->distinct, parser->err);
    if (str_is(name, "limit"))
        return str_to_u64(value, &parser->query->limit) ||
               FAIL(parser->err, "it is not a whole number");
    return FAIL(parser->err,
                "unknown parameter; there are from, join, where, select, distinct and limit");
}

/* Takes `from`, which the others depend on, or else all the others. */
static bool take_parameters(struct parser *parser, struct str rest, bool tables)
{
    while (rest.len) {
        struct str value = str_cut(&rest, "&"), name = str_cut(&value, "=");
        if (str_is(name, "from") != tables || (!name.len && !value.len))
            continue;
        value = url_decode(parser->arena, value);
        if (!take_parameter(parser, name, value))
            return FAIL_WITHIN(parser->err, "%.*s=%.100s", STR_ARG(str_upto(name, 40)), value.ptr);
    }
    return true;
}

bool query_parse(struct arena *arena, struct str parameters, struct query *query, struct error *err)
{
    struct parser parser = {.arena = arena, .query = query, .err = err};
    *query = (struct query){.limit = UINT64_MAX};
    if (!take_parameters(&parser, parameters, true))
        return false;
    if (!parser.slot_count)
        return FAIL(err, "the query has no `from`, such as from=items,offers");
    if (!take_parameters(&parser, parameters, false))
        return false;
    add_projection(&parser);
    return true;
}
