#include "wsdl/simple_type.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define DEEPEST_DERIVATION 32
#define LONGEST_PADDING 4096

static const char integers[] = "integer int long short byte nonNegativeInteger positiveInteger "
                               "nonPositiveInteger negativeInteger unsignedLong unsignedInt "
                               "unsignedShort unsignedByte";
static const char fractions[] = "decimal float double";

/* Restrictions are met from the most derived, whose facets are the narrowest. */
static void read_facets(struct arena *arena, const xmlNode *restriction, struct simple_type *type)
{
    bool enumerated = type->enumeration.count > 0;
    XML_EACH (facet, restriction) {
        struct str name = str_of(xml_name(facet));
        const char *value = xml_attr(arena, facet, "value");
        if (!value)
            continue;
        size_t length = strtoul(value, NULL, 10);
        if (str_is(name, "enumeration") && !enumerated)
            words_add(arena, &type->enumeration, value);
        if (str_among(name, "length minLength") && length > type->min_length)
            type->min_length = length;
        if (str_among(name, "length maxLength") && length < type->max_length)
            type->max_length = length;
        if (str_among(name, "minInclusive minExclusive") && !type->minimum) {
            type->minimum = value;
            type->minimum_excluded = str_is(name, "minExclusive");
        }
        if (str_among(name, "maxInclusive maxExclusive") && !type->maximum) {
            type->maximum = value;
            type->maximum_excluded = str_is(name, "maxExclusive");
        }
    }
}

/* The qualified name that `node` derives from; for a union, that of its first member. */
static const char *base_name(struct arena *arena, const xmlNode *node)
{
    static const char *const attributes[] = {"type", "base", "memberTypes", "itemType"};
    for (size_t i = 0; i < COUNT(attributes); i++) {
        struct str names = str_trim(str_of(xml_attr(arena, node, attributes[i])));
        if (names.len)
            return arena_text(arena, str_cut(&names, " "));
    }
    return NULL;
}

static const xmlNode *inner_step(const xmlNode *node)
{
    XML_EACH (child, node)
        if (str_among(str_of(xml_name(child)),
                      "simpleType complexType simpleContent restriction extension union list"))
            return child;
    return NULL;
}

struct simple_type simple_type_of(const struct documents *documents, struct arena *arena,
                                  struct definition at)
{
    struct simple_type type = {.builtin = "string", .max_length = SIZE_MAX};
    for (int steps = 0; at.node && steps < 4 * DEEPEST_DERIVATION; steps++) {
        struct qname name;
        if (xml_is(at.node, NULL, "restriction"))
            read_facets(arena, at.node, &type);
        if (!xml_resolve(arena, at.node, base_name(arena, at.node), &name)) {
            at.node = inner_step(at.node);
            continue;
        }
        at = documents_find(documents, arena, "type",
                            *name.ns ? name : (struct qname){at.ns, name.name});
        if (!at.node && str_has_any(str_of(name.ns), "/XMLSchema /soap/encoding /soap-encoding"))
            type.builtin = name.name;
    }
    return type;
}

static const char *choose(struct words values, bool as_success)
{
    static const char successes[] = "success ok succeeded successful noerror accepted confirmed "
                                    "completed complete done approved created valid true none";
    for (struct str rest = str_of(successes); as_success && rest.len;) {
        struct str wanted = str_cut(&rest, " ");
        for (size_t i = 0; i < values.count; i++)
            if (str_is_nocase(wanted, values.items[i]))
                return values.items[i];
    }
    for (size_t i = 0; as_success && i < values.count; i++)
        if (!str_has_any(str_of(values.items[i]),
                         "err fail fault reject denied invalid declin not"))
            return values.items[i];
    return values.items[0];
}

static const char *number(struct arena *arena, const struct simple_type *type)
{
    struct str builtin = str_of(type->builtin);
    double low = type->minimum ? strtod(type->minimum, NULL) : -HUGE_VAL;
    double high = type->maximum ? strtod(type->maximum, NULL) : HUGE_VAL;
    double usual = str_is(builtin, "positiveInteger") - str_is(builtin, "negativeInteger");
    bool too_low = usual < low || (usual == low && type->minimum_excluded);
    bool too_high = usual > high || (usual == high && type->maximum_excluded);
    if (too_low && !type->minimum_excluded)
        return type->minimum;
    if (too_high && !type->maximum_excluded)
        return type->maximum;
    double step = high - low > 1 || str_among(builtin, integers) ? 1 : (high - low) / 2;
    return arena_printf(arena, "%.15g", too_low ? low + step : too_high ? high - step : usual);
}

static const char *repeated(struct arena *arena, const char *unit, size_t times)
{
    struct buf text = {0};
    for (size_t i = 0; i < times && i < LONGEST_PADDING; i++)
        buf_add_text(&text, unit);
    return arena_adopt(arena, &text).ptr;
}

static const char *binary(struct arena *arena, const char *builtin, size_t length)
{
    static const char *const endings[] = {"", "AA==", "AAA="};
    if (strcmp(builtin, "hexBinary") == 0)
        return repeated(arena, "00", length);
    return arena_printf(arena, "%s%s", repeated(arena, "AAAA", length / 3), endings[length % 3]);
}

const char *simple_type_value(struct arena *arena, const struct simple_type *type, bool as_success)
{
    static const struct {
        const char *builtins, *value;
    } fixed[] = {
        {"dateTime", "1970-01-01T00:00:00Z"},
        {"date", "1970-01-01"},
        {"time", "00:00:00"},
        {"duration", "PT0S"},
        {"gYear", "1970"},
        {"gYearMonth", "1970-01"},
        {"gMonth", "--01"},
        {"gMonthDay", "--01-01"},
        {"gDay", "---01"},
        {"language", "en"},
        {"Name NCName QName NMTOKEN NMTOKENS ID IDREF IDREFS", "none"},
    };
    struct str builtin = str_of(type->builtin);
    if (type->enumeration.count)
        return choose(type->enumeration, as_success);
    if (str_is(builtin, "boolean"))
        return as_success ? "true" : "false";
    if (str_among(builtin, integers) || str_among(builtin, fractions))
        return number(arena, type);
    if (str_among(builtin, "hexBinary base64Binary"))
        return binary(arena, type->builtin, type->min_length);
    for (size_t i = 0; i < COUNT(fixed); i++)
        if (str_among(builtin, fixed[i].builtins))
            return type->minimum && !type->minimum_excluded ? type->minimum : fixed[i].value;
    if (as_success && simple_type_accepts(type, "OK"))
        return "OK";
    return repeated(arena, "0", type->min_length);
}

bool simple_type_accepts(const struct simple_type *type, const char *value)
{
    struct str builtin = str_of(type->builtin), text = str_trim(str_of(value));
    for (size_t i = 0; i < type->enumeration.count; i++)
        if (strcmp(type->enumeration.items[i], value) == 0)
            return true;
    if (type->enumeration.count)
        return false;
    if (str_is(builtin, "boolean"))
        return str_among(text, "true false 0 1");
    if (str_among(builtin, integers))
        return text.len && strspn(text.ptr, "+-0123456789") == text.len;
    if (str_among(builtin, fractions))
        return text.len && strspn(text.ptr, "+-0123456789.eE") == text.len;
    if (str_among(builtin, "date dateTime"))
        return text.len >= 10 && text.ptr[4] == '-' &&
               (str_find(text, "T") < text.len) == str_is(builtin, "dateTime");
    size_t length = (size_t)xmlUTF8Strlen(BAD_CAST value);
    return length >= type->min_length && length <= type->max_length;
}
