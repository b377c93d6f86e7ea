#include "wsdl/values.h"

#include "soap/envelope.h"
#include "soap/node.h"
#include "wsdl/documents.h"

void nodes_add(struct arena *arena, struct nodes *nodes, const xmlNode *node)
{
    nodes->items = arena_extend(arena, nodes->items, nodes->count, sizeof(xmlNode *));
    nodes->items[nodes->count++] = node;
}

static const char *instance_attribute(struct arena *arena, const xmlNode *node, const char *name)
{
    return node && node->type == XML_ELEMENT_NODE ? xml_attr_ns(arena, node, NS_XSI, name) : NULL;
}

bool value_is_nil(struct arena *arena, const xmlNode *node)
{
    return str_among(str_of(instance_attribute(arena, node, "nil")), "true 1");
}

bool value_is_leaf(const xmlNode *node)
{
    return !xml_first(node);
}

bool value_is_data(const xmlAttr *attribute)
{
    const char *ns = xml_ns((const xmlNode *)attribute);
    return !namespace_is_encoding(ns) && !str_among(str_of(ns), NS_XSI " " NS_SOAP11 " " NS_SOAP12);
}

/* Normalising turns "prefix:name" into "{namespace}name". */
static bool resolve(struct arena *arena, const xmlNode *node, const char *text, struct qname *name)
{
    if (!text || *text != '{')
        return xml_resolve(arena, node, text, name);
    struct str rest = str_of(text + 1);
    name->ns = arena_text(arena, str_cut(&rest, "}"));
    name->name = arena_text(arena, rest);
    return true;
}

bool value_stated_type(struct arena *arena, const xmlNode *node, struct qname *type)
{
    return resolve(arena, node, instance_attribute(arena, node, "type"), type);
}

bool value_as_qname(struct arena *arena, const xmlNode *node, struct qname *name)
{
    struct qname type;
    return value_is_leaf(node) && value_stated_type(arena, node, &type) &&
           text_equal(type.ns, NS_XSD) && text_equal(type.name, "QName") &&
           resolve(arena, node, xml_text(arena, node), name) && *name->name;
}

void value_copy_attribute(struct arena *arena, xmlNode *to, const xmlAttr *attribute)
{
    const xmlNode *node = (const xmlNode *)attribute;
    const char *text = xml_text(arena, node);
    struct qname type;
    if (!value_is_data(attribute) && str_among(str_of(xml_name(node)), "type arrayType itemType") &&
        resolve(arena, node->parent, text, &type))
        text = xml_prefixed(arena, to, type);
    xml_set_attr(to, (struct qname){xml_ns(node), xml_name(node)}, text);
}

void value_copy_attributes(struct arena *arena, xmlNode *to, const xmlNode *from)
{
    for (const xmlAttr *attribute = from->properties; attribute; attribute = attribute->next)
        value_copy_attribute(arena, to, attribute);
}

static xmlNode *add_like(struct arena *arena, xmlNode *parent, const xmlNode *from)
{
    xmlNode *copy = xml_add(parent, (struct qname){xml_ns(from), xml_name(from)}, NULL);
    value_copy_attributes(arena, copy, from);
    return copy;
}

void value_copy_children(struct arena *arena, xmlNode *to, const xmlNode *from)
{
    struct qname name;
    if (value_as_qname(arena, from, &name)) {
        xml_set_text(to, xml_prefixed(arena, to, name));
        return;
    }
    for (const xmlNode *child = from->children; child; child = child->next) {
        if (child->type == XML_ELEMENT_NODE)
            value_copy_children(arena, add_like(arena, to, child), child);
        else if (node_is_text(child))
            xmlAddChild(to, must(xmlNewDocText(to->doc, child->content)));
    }
}

xmlNode *value_holder(struct arena *arena)
{
    return xml_new(arena, "sd", (struct qname){NS_ANNOTATIONS, "_"});
}

xmlNode *value_renamed(struct arena *arena, const xmlNode *value, struct qname name)
{
    xmlNode *copy = xml_add(value_holder(arena), name, NULL);
    if (value->type == XML_ELEMENT_NODE)
        value_copy_attributes(arena, copy, value);
    value_copy_children(arena, copy, value);
    return copy->parent;
}

void value_set_text(xmlNode *node, const char *text)
{
    if (node->type == XML_ATTRIBUTE_NODE)
        xmlSetNsProp(node->parent, node->ns, node->name, BAD_CAST text);
    else
        xml_set_text(node, text);
}

void value_set_nil(xmlNode *element)
{
    xml_set_text(element, "");
    xml_set_attr(element, (struct qname){NS_XSI, "nil"}, "true");
}

void value_clear_nil(xmlNode *node)
{
    xmlAttr *nil = xmlHasNsProp(node, BAD_CAST "nil", BAD_CAST NS_XSI);
    if (nil)
        xmlRemoveProp(nil);
}

void value_undeclare_default(xmlNode *top)
{
    for (xmlNode *node = top; node; node = xml_following(node, top))
        if (!node->ns && *xml_namespace_of(node, str_of("")))
            xmlNewNs(node, BAD_CAST "", NULL);
}
