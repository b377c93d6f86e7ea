#include "soap/normalise.h"

#include "base/map.h"

#include <libxml/uri.h>
#include <string.h>

/* Copying may make a message this much larger, so that a small one cannot explode. */
#define COPY_ALLOWANCE(size) (8 * (size) + 65536)
#define NODE_COST 32

static void set_value(xmlAttr *attribute, const char *value)
{
    xmlSetNsProp(attribute->parent, attribute->ns, attribute->name, BAD_CAST value);
}

/* Qualified names */

static bool holds_qname(const xmlAttr *attribute)
{
    struct str ns = str_of(xml_ns((const xmlNode *)attribute));
    struct str name = str_of((const char *)attribute->name);
    return (str_ends_nocase(ns, "/XMLSchema-instance") && str_is(name, "type")) ||
           (str_is(ns, NS_ENCODING11) && str_is(name, "arrayType")) ||
           (str_is(ns, NS_ENCODING12) && str_is(name, "itemType"));
}

static void expand_qnames(struct arena *arena, xmlNode *node)
{
    struct qname name;
    for (xmlAttr *attribute = node->properties; attribute; attribute = attribute->next)
        if (holds_qname(attribute) &&
            xml_resolve(arena, node, xml_text(arena, (xmlNode *)attribute), &name))
            set_value(attribute, qname_text(arena, name));
    if (node->properties && !xml_first(node) &&
        text_equal(xml_attr_ns(arena, node, NS_XSI, "type"), "{" NS_XSD "}QName") &&
        xml_resolve(arena, node, xml_text(arena, node), &name))
        xml_set_text(node, qname_text(arena, name));
}

/* Attachments */

struct attachment {
    const char *name; /* "cid:" and a digest */
    bool referenced;
};

static const char *name_attachment(struct arena *arena, const struct mime_part *part)
{
    struct hasher hasher = {0};
    struct str transfer = str_of(headers_get(&part->headers, "Content-Transfer-Encoding"));
    hasher_add(&hasher, 'T', headers_media_type(&part->headers));
    hasher_add(&hasher, 'E', str_among(transfer, "binary 8bit 7bit") ? str_of("") : transfer);
    hasher_add(&hasher, 'B', part->bytes);
    struct digest digest = hasher_finish(&hasher);
    return arena_printf(arena, "cid:%s", digest_hex(&digest).text);
}

/* NULL unless the node's text is a cid: URL for one of the attachments. */
static const char *follow_cid(struct arena *arena, const struct map *by_id, const xmlNode *node)
{
    struct str url = str_trim(str_of(xml_text(arena, node)));
    if (!str_starts_nocase(url, "cid:"))
        return NULL;
    struct attachment *attachment = map_get(by_id, str_from(url, 4));
    if (!attachment) {
        char *id = xmlURIUnescapeString(arena_text(arena, str_from(url, 4)), 0, NULL);
        attachment = map_get(by_id, str_of(id));
        xmlFree(id);
    }
    if (attachment)
        attachment->referenced = true;
    return attachment ? attachment->name : NULL;
}

static void replace_cids(const struct envelope *envelope, const struct map *by_id)
{
    const char *name;
    for (xmlNode *node = envelope->root; node; node = xml_following(node, envelope->root)) {
        for (xmlAttr *attribute = node->properties; attribute; attribute = attribute->next)
            if ((name = follow_cid(envelope->arena, by_id, (xmlNode *)attribute)))
                set_value(attribute, name);
        if (!xml_first(node) && (name = follow_cid(envelope->arena, by_id, node)))
            xml_set_text(node, name);
    }
}

static struct digest digest_attachments(const struct envelope *envelope)
{
    const struct mime *mime = &envelope->mime;
    struct attachment *all = arena_alloc(envelope->arena, mime->count * sizeof *all);
    struct map by_id = {0};
    for (size_t i = 0; i < mime->count; i++) {
        if (&mime->parts[i] == mime->root)
            continue;
        all[i].name = name_attachment(envelope->arena, &mime->parts[i]);
        map_put(&by_id, str_of(mime->parts[i].id), &all[i]);
    }
    if (by_id.count)
        replace_cids(envelope, &by_id);
    map_clear(&by_id, NULL);

    struct hasher hasher = {0};
    for (size_t i = 0; i < mime->count; i++)
        if (all[i].name && !all[i].referenced)
            hasher_add_text(&hasher, 'A', all[i].name);
    return hasher_finish(&hasher);
}

/* Multi-ref values */

struct graph {
    struct arena *arena;
    struct map by_id;
    size_t allowance;
};

static xmlAttr *attribute_of(const xmlNode *node, const char *soap11_name, const char *soap12_name)
{
    xmlAttr *found = xmlHasNsProp(node, BAD_CAST soap11_name, NULL);
    return found ? found : xmlHasNsProp(node, BAD_CAST soap12_name, BAD_CAST NS_ENCODING12);
}

static xmlNode *target_of(const struct graph *graph, const xmlNode *node)
{
    const xmlAttr *reference = node->properties ? attribute_of(node, "href", "ref") : NULL;
    if (!reference || xml_first(node))
        return NULL;
    struct str id = str_of(xml_text(graph->arena, (const xmlNode *)reference));
    if (!reference->ns && !str_starts(id, "#"))
        return NULL;
    return map_get(&graph->by_id, str_from(id, str_starts(id, "#")));
}

static size_t cost_of(const xmlNode *node)
{
    size_t cost = NODE_COST;
    for (const xmlNode *child = node->children; child; child = child->next)
        if (child->type != XML_ELEMENT_NODE)
            cost += NODE_COST + str_of((const char *)child->content).len;
    for (const xmlAttr *attribute = node->properties; attribute; attribute = attribute->next)
        cost += NODE_COST +
                (attribute->children ? str_of((char *)attribute->children->content).len : 0);
    return cost;
}

/* A dry run of copy_into(). A cycle fails it by depth. */
static bool affordable(struct graph *graph, const xmlNode *node, int depth)
{
    size_t cost = cost_of(node);
    if (depth > XML_MAX_DEPTH || cost > graph->allowance)
        return false;
    graph->allowance -= cost;
    const xmlNode *target = target_of(graph, node);
    if (target)
        return affordable(graph, target, depth + 1);
    XML_EACH (child, node)
        if (!affordable(graph, child, depth + 1))
            return false;
    return true;
}

static void copy_attributes(const struct graph *graph, const xmlNode *from, xmlNode *to)
{
    const xmlAttr *id = attribute_of(from, "id", "id");
    if (id && map_get(&graph->by_id, str_of(xml_text(graph->arena, (const xmlNode *)id))) != from)
        id = NULL;
    const xmlAttr *reference = target_of(graph, from) ? attribute_of(from, "href", "ref") : NULL;
    for (const xmlAttr *attribute = from->properties; attribute; attribute = attribute->next) {
        const xmlNode *node = (const xmlNode *)attribute;
        if (attribute != id && attribute != reference && !xml_is(node, NS_ENCODING11, "root"))
            xml_set_attr(to, (struct qname){xml_ns(node), xml_name(node)},
                         xml_text(graph->arena, node));
    }
}

static void copy_into(const struct graph *graph, xmlNode *from, xmlNode *to)
{
    copy_attributes(graph, from, to);
    xmlNode *target = target_of(graph, from);
    if (target) {
        target->_private = target; /* marks it as copied */
        copy_into(graph, target, to);
        return;
    }
    for (xmlNode *child = from->children; child; child = child->next) {
        if (child->type == XML_ELEMENT_NODE)
            copy_into(graph, child,
                      xml_add(to, (struct qname){xml_ns(child), xml_name(child)}, NULL));
        else if (child->type == XML_TEXT_NODE || child->type == XML_CDATA_SECTION_NODE)
            xmlAddChild(to, must(xmlNewDocText(to->doc, child->content)));
    }
}

/* In a literal message, id and href are the user's own data. */
static bool is_encoded(const struct envelope *envelope)
{
    const xmlChar *ns = BAD_CAST soap_namespace(envelope->version);
    const xmlNode *places[] = {envelope->root, envelope->body, envelope->payload,
                               xml_next(envelope->payload)};
    for (size_t i = 0; i < COUNT(places); i++)
        if (places[i] && xmlHasNsProp(places[i], BAD_CAST "encodingStyle", ns))
            return true;
    return false;
}

/* Indexes the elements that are referred to. An id that nothing names may be data. */
static void find_targets(struct graph *graph, xmlNode *body)
{
    struct graph all = {.arena = graph->arena};
    for (xmlNode *node = body; node; node = xml_following(node, body)) {
        const xmlAttr *id = node->properties ? attribute_of(node, "id", "id") : NULL;
        if (id)
            map_put(&all.by_id, str_of(xml_text(graph->arena, (const xmlNode *)id)), node);
    }
    for (xmlNode *node = body; node && all.by_id.count; node = xml_following(node, body)) {
        xmlNode *target = target_of(&all, node);
        if (target)
            map_put(&graph->by_id,
                    str_of(xml_text(graph->arena, (xmlNode *)attribute_of(target, "id", "id"))),
                    target);
    }
    map_clear(&all.by_id, NULL);
}

/* Replaces the payload by a copy without references. False if that cannot be done. */
static bool inline_references(struct envelope *envelope)
{
    struct graph graph = {envelope->arena, {0}, COPY_ALLOWANCE(envelope->xml.len)};
    xmlNode *old = envelope->payload;
    if (old && (is_encoded(envelope) || xml_next(old)))
        find_targets(&graph, envelope->body);
    bool possible = graph.by_id.count == 0 || affordable(&graph, old, 0);
    if (possible && graph.by_id.count > 0) {
        xmlNode *copy = xml_add(envelope->body, (struct qname){xml_ns(old), xml_name(old)}, NULL);
        copy_into(&graph, old, copy);
        envelope->payload = xmlAddPrevSibling(old, copy);
        for (xmlNode *node = xml_first(envelope->body), *next; node; node = next) {
            next = xml_next(node);
            if (node == old || node->_private)
                xml_remove(node);
        }
    }
    map_clear(&graph.by_id, NULL);
    return possible;
}

struct normalised envelope_normalise(struct envelope *envelope)
{
    for (xmlNode *node = envelope->root; node; node = xml_following(node, envelope->root))
        expand_qnames(envelope->arena, node);
    struct normalised result = {.unreferenced = digest_attachments(envelope)};
    result.tangled = !inline_references(envelope);
    return result;
}
