#include "wsdl/simple_type.h"

#include "wsdl/regex.h"
#include "wsdl/words.h"

#include <ctype.h>
#include <libxml/xmlschemastypes.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

/* Ends the reading of a type that is derived from itself. */
#define MOST_STEPS 512

#define SPACES " \t\r\n"

bool simple_type_is(const struct simple_type *type, const char *builtins)
{
    return str_among(str_of(type->builtin), builtins);
}

bool simple_type_is_integer(const struct simple_type *type)
{
    return str_has_any(str_of(type->builtin), "int long short byte");
}

bool simple_type_is_number(const struct simple_type *type)
{
    return simple_type_is_integer(type) || simple_type_is(type, "decimal float double");
}

/* Reading */

struct reader {
    struct schema schema;
    int steps;
};

static const struct simple_type unrestricted = {
    .builtin = "string",
    .max_length = UNBOUNDED,
    .total_digits = UNBOUNDED,
    .fraction_digits = UNBOUNDED,
};

static void read_step(struct reader *reader, struct definition at, struct simple_type *type);

static void lower(size_t *limit, size_t to)
{
    *limit = to < *limit ? to : *limit;
}

static void read_limit(struct str facet, const char *value, struct simple_type *type)
{
    size_t count = strtoul(value, NULL, 10);
    if (str_among(facet, "length minLength") && count > type->min_length)
        type->min_length = count;
    if (str_among(facet, "length maxLength"))
        lower(&type->max_length, count);
    if (str_is(facet, "totalDigits"))
        lower(&type->total_digits, count);
    if (str_is(facet, "fractionDigits"))
        lower(&type->fraction_digits, count);
    if (str_among(facet, "minInclusive minExclusive") && !type->minimum.value)
        type->minimum = (struct bound){value, str_is(facet, "minExclusive")};
    if (str_among(facet, "maxInclusive maxExclusive") && !type->maximum.value)
        type->maximum = (struct bound){value, str_is(facet, "maxExclusive")};
}

/* Restrictions are met from the most derived, whose facets are the narrowest. */
static void read_facets(struct arena *arena, const xmlNode *restriction, struct simple_type *type)
{
    bool enumerated = type->enumeration.count > 0;
    const char *alternatives = NULL;
    XML_EACH (facet, restriction) {
        const char *value = xml_attr(arena, facet, "value");
        if (!value)
            continue;
        if (xml_is(facet, NULL, "pattern")) {
            alternatives = alternatives ? arena_printf(arena, "%s|%s", alternatives, value) : value;
        } else if (!xml_is(facet, NULL, "enumeration")) {
            read_limit(str_of(xml_name(facet)), value, type);
        } else if (!enumerated) {
            words_add(arena, &type->enumeration, value);
            type->enumerated_in = restriction;
        }
    }
    if (alternatives)
        words_add(arena, &type->patterns, alternatives);
}

static struct simple_type *add_member(struct arena *arena, struct simple_type *type)
{
    type->members = arena_extend(arena, type->members, type->member_count, sizeof *type);
    type->members[type->member_count] = unrestricted;
    return &type->members[type->member_count++];
}

/* The lengths of these count items, of which there is at least one. */
static void expand_builtin_list(struct arena *arena, struct simple_type *type)
{
    const char *item = simple_type_is(type, "NMTOKENS")   ? "NMTOKEN"
                       : simple_type_is(type, "IDREFS")   ? "IDREF"
                       : simple_type_is(type, "ENTITIES") ? "NCName"
                                                          : NULL;
    if (!item)
        return;
    type->is_list = true;
    type->min_length += type->min_length == 0;
    add_member(arena, type)->builtin = item;
}

/* The SOAP encoding and the drafts of XML Schema have other names for a few. */
static void set_builtin(struct arena *arena, struct simple_type *type, struct qname name)
{
    if (!namespace_is_built_in(name.ns))
        return;
    type->builtin = strcmp(name.name, "base64") == 0        ? "base64Binary"
                    : strcmp(name.name, "timeInstant") == 0 ? "dateTime"
                                                            : name.name;
    expand_builtin_list(arena, type);
}

static void read_named(struct reader *reader, struct definition from, const char *text,
                       struct simple_type *type)
{
    struct schema schema = reader->schema;
    struct definition named = documents_lookup(schema.documents, schema.arena, "type", from, text);
    if (named.node)
        read_step(reader, named, type);
    else
        set_builtin(schema.arena, type, definition_resolve(schema.arena, from, text));
}

static void read_members(struct reader *reader, struct definition at, struct simple_type *type)
{
    struct arena *arena = reader->schema.arena;
    type->is_list = xml_is(at.node, NULL, "list");
    struct str names = str_of(xml_attr(arena, at.node, type->is_list ? "itemType" : "memberTypes"));
    while ((names = str_trim(names)).len)
        read_named(reader, at, arena_text(arena, str_cut(&names, SPACES)), add_member(arena, type));
    XML_EACH (child, at.node)
        if (xml_is(child, NULL, "simpleType"))
            read_step(reader, (struct definition){child, at.ns}, add_member(arena, type));
}

static void read_step(struct reader *reader, struct definition at, struct simple_type *type)
{
    struct arena *arena = reader->schema.arena;
    if (reader->steps++ > MOST_STEPS)
        return;
    if (xml_is(at.node, NULL, "list") || xml_is(at.node, NULL, "union")) {
        read_members(reader, at, type);
        return;
    }
    if (xml_is(at.node, NULL, "restriction"))
        read_facets(arena, at.node, type);
    XML_EACH (child, at.node) {
        if (str_among(str_of(xml_name(child)),
                      "simpleType simpleContent restriction extension union list")) {
            read_step(reader, (struct definition){child, at.ns}, type);
            return;
        }
    }
    read_named(reader, at, xml_attr(arena, at.node, "base"), type);
}

struct simple_type simple_type_of(struct schema schema, const struct declaration *declaration)
{
    struct simple_type type = unrestricted;
    struct reader reader = {schema, 0};
    if (declaration->type.node)
        read_step(&reader, declaration->type, &type);
    else
        set_builtin(schema.arena, &type, declaration->type_name);
    return type;
}

/* Validating */

static void init_builtins(void)
{
    xmlSchemaInitTypes();
}

/* `parsed` may stay NULL even so. */
static bool parse(const struct simple_type *type, const char *text, xmlSchemaVal **parsed)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, init_builtins);
    xmlSchemaType *builtin = xmlSchemaGetPredefinedType(BAD_CAST type->builtin, BAD_CAST NS_XSD);
    return !builtin || xmlSchemaValidatePredefinedType(builtin, BAD_CAST text, parsed) == 0;
}

/* `side` is 1 for a lower bound and -1 for an upper. */
static bool is_within(const struct simple_type *type, xmlSchemaVal *value, struct bound bound,
                      int side)
{
    xmlSchemaVal *limit = NULL;
    if (!value || !bound.value || !parse(type, bound.value, &limit) || !limit)
        return true;
    int order = xmlSchemaCompareValues(value, limit);
    xmlSchemaFreeValue(limit);
    return order == side || (order == 0 && !bound.excluded);
}

static bool fits_digits(const struct simple_type *type, const char *text)
{
    text += strspn(text, "+-0");
    size_t whole = strspn(text, "0123456789");
    size_t fraction = text[whole] == '.' ? strlen(text + whole + 1) : 0;
    while (fraction && text[whole + fraction] == '0')
        fraction--;
    return fraction <= type->fraction_digits && whole + fraction <= type->total_digits;
}

static bool fits_builtin(const struct simple_type *type, const char *text)
{
    xmlSchemaVal *value = NULL;
    bool fits = parse(type, text, &value) && is_within(type, value, type->minimum, 1) &&
                is_within(type, value, type->maximum, -1);
    xmlSchemaFreeValue(value);
    return fits && (!simple_type_is_number(type) || fits_digits(type, text));
}

static bool fits_length(const struct simple_type *type, size_t length)
{
    return length >= type->min_length && length <= type->max_length;
}

static size_t length_of(const struct simple_type *type, const char *text)
{
    if (simple_type_is(type, "hexBinary"))
        return strlen(text) / 2;
    if (!simple_type_is(type, "base64Binary"))
        return (size_t)xmlUTF8Strlen(BAD_CAST text);
    size_t digits = 0;
    for (; *text; text++)
        digits += *text != '=' && !isspace((unsigned char)*text);
    return digits * 3 / 4;
}

static bool fits_list(struct arena *arena, const struct simple_type *type, const char *text)
{
    size_t count = 0;
    for (struct str rest = str_of(text); (rest = str_trim(rest)).len; count++)
        if (!simple_type_accepts(arena, type->members, arena_text(arena, str_cut(&rest, SPACES))))
            return false;
    return fits_length(type, count);
}

static bool fits_union(struct arena *arena, const struct simple_type *type, const char *text)
{
    for (size_t i = 0; i < type->member_count; i++)
        if (simple_type_accepts(arena, &type->members[i], text))
            return true;
    return false;
}

bool simple_type_accepts(struct arena *arena, const struct simple_type *type, const char *value)
{
    if (!simple_type_is(type, "string normalizedString"))
        value = arena_text(arena, str_trim(str_of(value)));
    if (type->enumeration.count && !words_have(type->enumeration, value))
        return false;
    bool fits = !type->member_count
                    ? fits_length(type, length_of(type, value)) && fits_builtin(type, value)
                : type->is_list ? fits_list(arena, type, value)
                                : fits_union(arena, type, value);
    for (size_t i = 0; fits && i < type->patterns.count; i++)
        fits = regex_allows(type->patterns.items[i], value);
    return fits;
}
