#include "wsdl/instance.h"

#include "wsdl/simple_type.h"

#include <stdlib.h>
#include <string.h>

/* A schema may demand an endless or enormous instance; building stops here. */
#define MOST_STEPS 20000
#define DEEPEST_GROUP 64

/* Where content is being added. */
struct place {
    xmlNode *node;
    bool holds_result; /* it is the wrapper, so a lone child is the operation's result */
    int nesting;
};

static void add_content(struct instance_builder *builder, struct place place,
                        struct definition model);

static struct definition follow(struct instance_builder *builder, const char *kind,
                                struct definition from, const char *attribute)
{
    return documents_follow(builder->documents, builder->arena, kind, from, attribute);
}

/* What names say */

static bool names_failure(const char *name)
{
    return str_has_any(str_of(name), "error fault fail exception warning invalid");
}

static bool names_outcome(const char *name)
{
    struct str text = str_of(name);
    return !names_failure(name) &&
           (str_ends_nocase(text, "result") || str_ends_nocase(text, "return") ||
            str_has_any(text, "success succeeded") ||
            str_among(text, "status ok ack accepted confirmed outcome resultCode statusCode "
                            "responseCode responseClass"));
}

/* The text of a leaf in the request with that name, or NULL. */
static const char *request_value(struct instance_builder *builder, const char *name)
{
    const xmlNode *top = builder->request;
    for (const xmlNode *node = top; node; node = xml_following(node, top))
        if (node->children && !xml_first(node) && str_is_nocase(str_of(xml_name(node)), name))
            return xml_text(builder->arena, node);
    return NULL;
}

/* Values and attributes */

static const char *value_for(struct instance_builder *builder, struct definition declaration,
                             const char *name, bool is_result)
{
    const char *fixed = xml_attr(builder->arena, declaration.node, "fixed");
    if (fixed)
        return fixed;
    struct simple_type type = simple_type_of(builder->documents, builder->arena, declaration);
    const char *echoed = request_value(builder, name);
    if (echoed && simple_type_accepts(&type, echoed))
        return echoed;
    bool as_success = names_outcome(name) || (is_result && !names_failure(name));
    const char *usual = xml_attr(builder->arena, declaration.node, "default");
    return usual && !as_success ? usual : simple_type_value(builder->arena, &type, as_success);
}

static struct qname declared_name(struct instance_builder *builder, struct definition declaration,
                                  const char *form_default)
{
    const xmlNode *schema = declaration.node->parent;
    bool global = xml_is(schema, NULL, "schema");
    while (schema && !xml_is(schema, NULL, "schema"))
        schema = schema->parent;
    const char *form = xml_attr(builder->arena, declaration.node, "form");
    bool qualified = global || (form ? text_equal(form, "qualified")
                                     : xml_attr_is(schema, form_default, "qualified"));
    return (struct qname){qualified ? declaration.ns : "",
                          str_of(xml_attr(builder->arena, declaration.node, "name")).ptr};
}

static void add_attribute(struct instance_builder *builder, xmlNode *node, struct definition use)
{
    struct definition declaration = follow(builder, "attribute", use, "ref");
    declaration = declaration.node ? declaration : use;
    struct qname name = declared_name(builder, declaration, "attributeFormDefault");
    if (*name.name && xml_attr_is(use.node, "use", "required"))
        xml_set_attr(node, name, value_for(builder, declaration, name.name, false));
}

/* Elements */

static size_t least_occurrences(struct instance_builder *builder, const xmlNode *particle)
{
    const char *text = xml_attr(builder->arena, particle, "minOccurs");
    return text ? strtoul(text, NULL, 10) : 1;
}

static struct definition type_of(struct instance_builder *builder, struct definition declaration)
{
    const xmlNode *inline_type = xml_child(declaration.node, NULL, "complexType");
    return inline_type ? (struct definition){inline_type, declaration.ns}
                       : follow(builder, "type", declaration, "type");
}

static bool is_open(const struct instance_builder *builder, const xmlNode *type)
{
    for (int i = 0; i < builder->depth; i++)
        if (builder->open_types[i] == type)
            return true;
    return false;
}

static bool is_alone(const xmlNode *particle)
{
    XML_EACH (sibling, particle->parent)
        if (sibling != particle && !xml_is(sibling, NULL, "annotation"))
            return false;
    return true;
}

static bool repeats(struct instance_builder *builder, const xmlNode *particle)
{
    const char *most = xml_attr(builder->arena, particle, "maxOccurs");
    return most && strcmp(most, "1") != 0;
}

static void add_element(struct instance_builder *builder, struct place place, struct definition use)
{
    struct definition declaration = follow(builder, "element", use, "ref");
    declaration = declaration.node ? declaration : use;
    struct qname name = declared_name(builder, declaration, "elementFormDefault");
    const xmlNode *type = type_of(builder, declaration).node;
    bool is_result = place.holds_result && is_alone(use.node);

    size_t count = least_occurrences(builder, use.node);
    if (count == 0 && !repeats(builder, use.node) && !names_failure(name.name) &&
        !is_open(builder, type)) {
        bool echoed = !xml_is(type, NULL, "complexType") && request_value(builder, name.name);
        count = is_result || echoed || names_outcome(name.name);
    }
    for (size_t i = 0; *name.name && i < count && builder->steps < MOST_STEPS; i++)
        instance_fill(builder, xml_add(place.node, name, NULL), declaration, is_result);
}

/* The first branch that neither reports a failure nor leads back to a type being built. */
static void add_choice(struct instance_builder *builder, struct place place,
                       struct definition choice)
{
    struct definition chosen = {NULL, choice.ns};
    XML_EACH (branch, choice.node) {
        if (xml_is(branch, NULL, "annotation"))
            continue;
        const char *name = xml_attr(builder->arena, branch, "name");
        bool good =
            !names_failure(name ? name : xml_attr(builder->arena, branch, "ref")) &&
            !is_open(builder, type_of(builder, (struct definition){branch, choice.ns}).node);
        if (good || !chosen.node)
            chosen.node = branch;
        if (good)
            break;
    }
    if (chosen.node)
        add_content(builder, place, chosen);
}

static void add_children(struct instance_builder *builder, struct place place,
                         struct definition model)
{
    XML_EACH (child, model.node)
        add_content(builder, place, (struct definition){child, model.ns});
}

static void add_group(struct instance_builder *builder, struct place place, struct definition group)
{
    size_t count = least_occurrences(builder, group.node);
    if (count == 0 && place.holds_result && !repeats(builder, group.node))
        count = 1;
    for (size_t i = 0; i < count && builder->steps++ < MOST_STEPS; i++) {
        if (xml_is(group.node, NULL, "choice"))
            add_choice(builder, place, group);
        else if (xml_is(group.node, NULL, "group"))
            add_children(builder, place, follow(builder, "group", group, "ref"));
        else
            add_children(builder, place, group);
    }
}

/* An encoded array is left empty, which is always valid. */
static bool add_array(struct instance_builder *builder, xmlNode *node, const xmlNode *restriction)
{
    struct arena *arena = builder->arena;
    struct qname base, item = {NS_XSD, "anyType"};
    if (!xml_resolve(arena, restriction, xml_attr(arena, restriction, "base"), &base) ||
        strcmp(base.name, "Array") != 0 || !str_has_any(str_of(base.ns), "encoding"))
        return false;
    const xmlNode *attribute = xml_child(restriction, NULL, "attribute");
    struct str declared = str_of(xml_attr_ns(arena, attribute, NS_WSDL, "arrayType"));
    if (declared.len)
        xml_resolve(arena, attribute, arena_text(arena, str_cut(&declared, "[")), &item);
    if (builder->version == SOAP_12) {
        xml_set_attr(node, (struct qname){NS_ENCODING12, "itemType"},
                     xml_prefixed(arena, node, item));
        xml_set_attr(node, (struct qname){NS_ENCODING12, "arraySize"}, "0");
    } else {
        xml_set_attr(node, (struct qname){NS_ENCODING11, "arrayType"},
                     arena_printf(arena, "%s[0]", xml_prefixed(arena, node, item)));
    }
    return true;
}

static void add_content(struct instance_builder *builder, struct place place,
                        struct definition model)
{
    struct str kind = str_of(xml_name(model.node));
    if (++place.nesting > DEEPEST_GROUP || builder->steps++ > MOST_STEPS)
        return;
    if (str_is(kind, "element")) {
        add_element(builder, place, model);
    } else if (str_among(kind, "sequence all choice group")) {
        add_group(builder, place, model);
    } else if (str_is(kind, "attribute")) {
        add_attribute(builder, place.node, model);
    } else if (str_is(kind, "attributeGroup")) {
        add_children(builder, place, follow(builder, "attributeGroup", model, "ref"));
    } else if (str_is(kind, "extension")) {
        add_children(builder, place, follow(builder, "type", model, "base"));
        add_children(builder, place, model);
    } else if (str_among(kind, "complexContent simpleContent") ||
               (str_is(kind, "restriction") && !add_array(builder, place.node, model.node))) {
        add_children(builder, place, model);
    }
}

static void state_type(struct instance_builder *builder, xmlNode *node,
                       struct definition declaration)
{
    struct arena *arena = builder->arena;
    struct qname type;
    if (xml_resolve(arena, declaration.node, xml_attr(arena, declaration.node, "type"), &type))
        xml_set_attr(node, (struct qname){NS_XSI, "type"}, xml_prefixed(arena, node, type));
}

void instance_fill(struct instance_builder *builder, xmlNode *node, struct definition declaration,
                   bool is_result)
{
    struct definition type = type_of(builder, declaration);
    bool complex = xml_is(type.node, NULL, "complexType");
    builder->steps++;
    if (builder->encoded)
        state_type(builder, node, declaration);
    if (!complex || xml_child(type.node, NULL, "simpleContent"))
        xml_set_text(node, value_for(builder, declaration, xml_name(node), is_result));
    if (!complex)
        return;
    if (is_open(builder, type.node) && xml_attr_is(declaration.node, "nillable", "true")) {
        xml_set_attr(node, (struct qname){NS_XSI, "nil"}, "true");
    } else if (builder->depth < INSTANCE_MAX_DEPTH) {
        struct place place = {node, builder->depth == 0 && !is_result, 0};
        builder->open_types[builder->depth++] = type.node;
        add_children(builder, place, type);
        builder->depth--;
    }
}
