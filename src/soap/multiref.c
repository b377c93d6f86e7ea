#include "soap/multiref.h"

#include "base/map.h"
#include "soap/node.h"

/* Copying may make a message this much larger, so that a small one cannot explode. */
#define COPY_ALLOWANCE(size) (8 * (size) + 65536)
#define NODE_COST 32

struct graph {
    struct arena *arena;
    const xmlNode *body;
    struct map by_id;
    size_t allowance;
};

static const xmlNode *attribute_of(const xmlNode *node, const char *soap11, const char *soap12)
{
    for (const xmlAttr *each = node->properties; each; each = each->next) {
        const xmlNode *attribute = (const xmlNode *)each;
        if (xml_is(attribute, "", soap11) || xml_is(attribute, NS_ENCODING12, soap12))
            return attribute;
    }
    return NULL;
}

static struct str value_of(const xmlNode *attribute)
{
    return str_of(attribute && attribute->children ? (char *)attribute->children->content : NULL);
}

static struct str id_of(const xmlNode *node)
{
    return value_of(attribute_of(node, "id", "id"));
}

static xmlNode *target_of(const struct graph *graph, const xmlNode *node)
{
    const xmlNode *reference = attribute_of(node, "href", "ref");
    struct str id = value_of(reference);
    if (!reference || (!reference->ns && !str_starts(id, "#")))
        return NULL;
    return map_get(&graph->by_id, str_from(id, str_starts(id, "#")));
}

static bool is_target(const struct graph *graph, const xmlNode *node)
{
    return map_get(&graph->by_id, id_of(node)) == node;
}

/* Indexes the elements that are referred to. An id that nothing names may be data. */
static void find_targets(struct graph *graph, const struct envelope *envelope)
{
    struct graph all = {0};
    for (xmlNode *node = envelope->body; node; node = xml_following(node, envelope->body))
        if (id_of(node).len)
            map_put(&all.by_id, id_of(node), node);
    for (xmlNode *node = envelope->root; node && all.by_id.count;
         node = xml_following(node, envelope->root)) {
        xmlNode *target = target_of(&all, node);
        if (target)
            map_put(&graph->by_id, id_of(target), target);
    }
    map_clear(&all.by_id, NULL);
}

/* Whether an attribute says something of the value, and not merely where the value is. */
static bool is_content(const struct graph *graph, const xmlNode *attribute)
{
    const xmlNode *node = attribute->parent;
    if (attribute == attribute_of(node, "id", "id"))
        return !is_target(graph, node);
    if (attribute == attribute_of(node, "href", "ref"))
        return !target_of(graph, node);
    return !xml_is(attribute, NS_ENCODING11, "root");
}

/* A dry run */

static size_t cost_of_declarations(const xmlNode *node)
{
    size_t cost = 0;
    for (const xmlNs *ns = node->nsDef; ns; ns = ns->next)
        cost += NODE_COST + (size_t)xmlStrlen(ns->prefix) + (size_t)xmlStrlen(ns->href);
    return cost;
}

static size_t cost_of(const xmlNode *node)
{
    size_t cost = NODE_COST + str_of(xml_name(node)).len + cost_of_declarations(node);
    for (const xmlNode *child = node->children; child; child = child->next)
        if (child->type != XML_ELEMENT_NODE)
            cost += NODE_COST + (size_t)xmlStrlen(child->content);
    for (const xmlAttr *each = node->properties; each; each = each->next)
        cost += NODE_COST + (size_t)xmlStrlen(each->name) + value_of((const xmlNode *)each).len;
    return cost;
}

static bool spend(struct graph *graph, size_t cost)
{
    if (cost > graph->allowance)
        return false;
    graph->allowance -= cost;
    return true;
}

/* Whether an attribute of a reference would mean the same beside those of its target. */
static bool survives_merging(const xmlNode *attribute, const xmlNode *target)
{
    const xmlChar *ns = attribute->ns ? attribute->ns->href : NULL;
    const xmlNode *rival = (const xmlNode *)xmlHasNsProp(target, attribute->name, ns);
    struct str value = value_of(attribute), rest = str_trim(value), prefix = str_cut(&rest, ":");
    return (!rival || str_equal(value, value_of(rival))) &&
           text_equal(xml_namespace_of(attribute->parent, prefix),
                      xml_namespace_of(target, prefix));
}

static bool can_merge(struct graph *graph, const xmlNode *reference, const xmlNode *target)
{
    if (xml_first(reference) || str_trim(str_of(xml_text(graph->arena, reference))).len ||
        target_of(graph, target))
        return false;
    for (const xmlAttr *each = reference->properties; each; each = each->next)
        if (is_content(graph, (const xmlNode *)each) &&
            !survives_merging((const xmlNode *)each, target))
            return false;
    for (const xmlNode *above = target->parent; above->type == XML_ELEMENT_NODE;
         above = above->parent)
        if (!spend(graph, 1 + cost_of_declarations(above)))
            return false;
    return true;
}

/* A cycle fails this by its depth. */
static bool can_copy(struct graph *graph, const xmlNode *node, int depth)
{
    if (depth > XML_MAX_DEPTH || !spend(graph, cost_of(node)))
        return false;
    const xmlNode *target = target_of(graph, node);
    if (target)
        return can_merge(graph, node, target) && can_copy(graph, target, depth + 1);
    XML_EACH (child, node)
        if (!can_copy(graph, child, depth + 1))
            return false;
    return true;
}

/* A child of the Body that is there for its own sake. */
static bool is_root(const struct graph *graph, const struct envelope *envelope, const xmlNode *part)
{
    return part == envelope->payload || !is_target(graph, part);
}

static bool can_inline(struct graph *graph, const struct envelope *envelope)
{
    const xmlNode *header = envelope->header;
    for (const xmlNode *node = header; node; node = xml_following(node, header))
        if (target_of(graph, node))
            return false;
    XML_EACH (part, envelope->body)
        if (is_root(graph, envelope, part) && !can_copy(graph, part, 0))
            return false;
    return true;
}

/* Copying */

/* Any text may be a qualified name, so a copy needs the prefixes of its original. They go in
 * front, where they hide others of the same name. */
static void copy_declarations(const xmlNode *from, xmlNode *to)
{
    for (const xmlNs *ns = from->nsDef; ns; ns = ns->next) {
        xmlNs *copy = xmlNewNs(NULL, ns->href, ns->prefix);
        if (copy) {
            copy->next = to->nsDef;
            to->nsDef = copy;
        }
    }
}

static void copy_scope(const xmlNode *from, xmlNode *to)
{
    if (from->type != XML_ELEMENT_NODE)
        return;
    copy_scope(from->parent, to);
    copy_declarations(from, to);
}

/* The copy is never written out, so a name can keep the namespace that it had: `ns` is declared by
 * an original, which is unlinked but lives as long as the arena. */
static xmlNode *copy_name(const xmlNode *from, xmlNode *parent)
{
    return xmlAddChild(parent, must(xmlNewDocNode(from->doc, from->ns, from->name, NULL)));
}

/* A value that stands alone in the Body may give its type by its name, as <enc:int> does. */
static void keep_type(const struct graph *graph, const xmlNode *target, xmlNode *to)
{
    struct qname type = {xml_ns(target), xml_name(target)};
    if (target->parent == graph->body && *type.ns && !xml_attr_ns(graph->arena, to, NS_XSI, "type"))
        xml_set_attr(to, (struct qname){NS_XSI, "type"}, qname_text(graph->arena, type));
}

static void copy_into(const struct graph *graph, xmlNode *from, xmlNode *to)
{
    copy_declarations(from, to);
    for (const xmlAttr *each = from->properties; each; each = each->next)
        if (is_content(graph, (const xmlNode *)each))
            xmlSetNsProp(to, each->ns, each->name, BAD_CAST value_of((const xmlNode *)each).ptr);
    xmlNode *target = target_of(graph, from);
    if (target) {
        target->_private = target; /* marks it as copied */
        copy_scope(target->parent, to);
        copy_into(graph, target, to);
        keep_type(graph, target, to);
        return;
    }
    for (xmlNode *child = from->children; child; child = child->next) {
        if (child->type == XML_ELEMENT_NODE)
            copy_into(graph, child, copy_name(child, to));
        else if (node_is_text(child))
            xmlAddChild(to, must(xmlNewDocText(to->doc, child->content)));
    }
}

static void free_node(void *node)
{
    xmlFreeNode(node);
}

static void inline_all(const struct graph *graph, struct envelope *envelope)
{
    xmlNode *payload = NULL;
    XML_EACH (part, envelope->body) {
        if (!is_root(graph, envelope, part))
            continue;
        xmlNode *copy = xmlAddPrevSibling(part, copy_name(part, envelope->body));
        copy_into(graph, part, copy);
        part->_private = part;
        payload = part == envelope->payload ? copy : payload;
    }
    envelope->payload = payload;
    for (xmlNode *part = xml_first(envelope->body), *next; part; part = next) {
        next = xml_next(part);
        if (part->_private) {
            xmlUnlinkNode(part);
            arena_defer(graph->arena, free_node, part);
        }
    }
}

static bool shows_encoding(const xmlNode *attribute)
{
    return text_equal(xml_ns(attribute), NS_ENCODING11) ||
           text_equal(xml_ns(attribute), NS_ENCODING12) ||
           (xml_is(attribute, NULL, "encodingStyle") && value_of(attribute).len);
}

static bool is_encoded(const struct envelope *envelope)
{
    for (const xmlNode *node = envelope->root; node; node = xml_following(node, envelope->root))
        for (const xmlAttr *each = node->properties; each; each = each->next)
            if (shows_encoding((const xmlNode *)each))
                return true;
    return false;
}

bool multiref_inline(struct envelope *envelope)
{
    struct graph graph = {envelope->arena, envelope->body, {0}, COPY_ALLOWANCE(envelope->xml.len)};
    find_targets(&graph, envelope);
    if (graph.by_id.count == 0)
        return true;
    bool encoded = is_encoded(envelope), possible = encoded && can_inline(&graph, envelope);
    if (possible)
        inline_all(&graph, envelope);
    map_clear(&graph.by_id, NULL);
    /* In a literal message id and href are the user's own data, unless they join several parts. */
    return possible || (!encoded && !xml_next(xml_first(envelope->body)));
}
