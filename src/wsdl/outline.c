#include "wsdl/outline.h"

#include "wsdl/values.h"
#include "wsdl/words.h"

#include <string.h>

/* Types that contain each other have outlines without end. */
#define MOST_PLACES 5000
#define DEEPEST_PLACE 16

struct drawing {
    struct schema schema;
    const char *path;   /* only elements that it names are opened; NULL opens all */
    struct nodes queue; /* elements to open, shallowest first */
    size_t places;
    bool partial;
};

const struct declaration *outline_declaration(const xmlNode *node)
{
    return node->_private;
}

static bool path_names(const char *path, const char *name)
{
    return text_has_token(path, "/:@[]()='\"| ", name);
}

/* Whether a path can pass through an element without naming it. */
static bool passes_unnamed(const char *path)
{
    for (const char *star = path; (star = strchr(star, '*')); star++)
        if (star[1] != '[')
            return true;
    return str_has_any(str_of(path), "// node( descendant");
}

static void add_place(struct drawing *drawing, xmlNode *parent, struct declaration declaration)
{
    struct qname name = declaration.name;
    if (!*name.name || (!declaration.is_attribute && xml_child(parent, name.ns, name.name)))
        return;
    struct declaration *kept = ARENA_NEW(drawing->schema.arena, struct declaration);
    *kept = declaration;
    drawing->places++;
    if (declaration.is_attribute) {
        xml_set_attr(parent, name, "0")->_private = kept;
        return;
    }
    xmlNode *node = xml_add(parent, name, NULL);
    node->_private = kept;
    if (!drawing->path || path_names(drawing->path, name.name) || !outline_declaration(parent))
        nodes_add(drawing->schema.arena, &drawing->queue, node);
}

static void add_content(struct drawing *drawing, xmlNode *node, const struct declaration *element)
{
    struct content content = schema_content(drawing->schema, element);
    /* The items of an encoded array may have any name. */
    drawing->partial |=
        content.open || content.kind == CONTENT_ANYTHING || content.kind == CONTENT_ARRAY;
    drawing->partial |=
        content.open_to_attributes && (!drawing->path || strchr(drawing->path, '@'));
    for (size_t i = 0; i < content.attributes.count; i++)
        add_place(drawing, node, content.attributes.items[i]);
    for (size_t i = 0; i < content.children.count; i++)
        add_place(drawing, node, content.children.items[i]);
    /* Beside the elements that its base type may have given it, which are in the queue. */
    if (content.kind == CONTENT_TEXT && !(node->last && node->last->type == XML_TEXT_NODE))
        xmlAddChild(node, must(xmlNewDocText(node->doc, BAD_CAST "0")));
}

static void open_place(struct drawing *drawing, xmlNode *node)
{
    const struct declaration *element = outline_declaration(node);
    add_content(drawing, node, element);
    if (!xml_is(element->type.node, NULL, "complexType"))
        return;
    struct definitions heirs = schema_heirs(drawing->schema, element->type);
    for (size_t i = 0; i < heirs.count; i++) {
        struct declaration heir = schema_retype(drawing->schema, *element, heirs.items[i]);
        add_content(drawing, node, &heir);
    }
}

static size_t depth_of(const xmlNode *node)
{
    return outline_declaration(node->parent) ? depth_of(node->parent) + 1 : 0;
}

static struct outline draw(struct drawing *drawing, const struct wsdl_operation *operation,
                           const struct wsdl_message *message, size_t depth)
{
    struct envelope envelope;
    envelope_create(drawing->schema.arena, operation->version, &envelope);
    struct declarations body = wsdl_body(drawing->schema, message);
    for (size_t i = 0; i < body.count; i++)
        add_place(drawing, envelope.body, body.items[i]);
    for (size_t i = 0; i < drawing->queue.count; i++) {
        xmlNode *node = (xmlNode *)drawing->queue.items[i];
        if (drawing->places < MOST_PLACES && depth_of(node) < depth)
            open_place(drawing, node);
        else
            drawing->partial = true;
    }
    return (struct outline){xml_first(envelope.body), drawing->partial || message->flaw};
}

struct outline outline_to_depth(struct arena *arena, const struct wsdl_operation *operation,
                                const struct wsdl_message *message, size_t depth)
{
    struct drawing drawing = {.schema = {arena, operation->documents}};
    return draw(&drawing, operation, message, depth);
}

struct outline outline_for_path(struct arena *arena, const struct wsdl_operation *operation,
                                const struct wsdl_message *message, const char *path)
{
    struct drawing drawing = {
        .schema = {arena, operation->documents},
        .path = passes_unnamed(path) ? NULL : path,
        /* Clients send headers that no WSDL mentions, and xsi:type anywhere. */
        .partial = path_names(path, "Header") || str_has_any(str_of(path), "@xsi:"),
    };
    return draw(&drawing, operation, message, DEEPEST_PLACE);
}

const char *outline_path_to(struct arena *arena, const xmlNode *place, const xmlNode *scope)
{
    const char *ns = xml_ns(place), *name = xml_name(place), *prefix = prefix_in_scope(scope, ns);
    const char *axis = place->type == XML_ATTRIBUTE_NODE ? "@" : "";
    const char *step = !*ns     ? arena_printf(arena, "%s%s", axis, name)
                       : prefix ? arena_printf(arena, "%s%s:%s", axis, prefix, name)
                                : arena_printf(arena, "%s*[local-name()='%s']", axis, name);
    if (depth_of(place) <= 1)
        return depth_of(place) ? step : ".";
    return arena_printf(arena, "%s/%s", outline_path_to(arena, place->parent, scope), step);
}

const struct xpath *outline_xpath_to(struct arena *arena, const xmlNode *place)
{
    return place ? xpath_compile(arena, outline_path_to(arena, place, NULL), NULL, NULL) : NULL;
}

const xmlNode *outline_find_generated(struct arena *arena, const struct wsdl_operation *operation)
{
    const struct xpath *xpath = operation->policy.generated;
    if (!xpath)
        return NULL;
    struct outline outline =
        outline_for_path(arena, operation, &operation->output, xpath_source(xpath));
    struct selection found = xpath_select(arena, xpath, outline.payload);
    const xmlNode *place = found.count ? found.nodes[0] : NULL;
    place = place && place->type == XML_TEXT_NODE ? place->parent : place;
    return place && outline_declaration(place) ? place : NULL;
}
