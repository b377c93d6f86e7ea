/* Reading and changing trees. */
#include "base/xml_internal.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

static xmlNode *element_from(xmlNode *node)
{
    while (node && node->type != XML_ELEMENT_NODE)
        node = node->next;
    return node;
}

xmlNode *xml_first(const xmlNode *parent)
{
    return parent ? element_from(parent->children) : NULL;
}

xmlNode *xml_next(const xmlNode *node)
{
    return node ? element_from(node->next) : NULL;
}

xmlNode *xml_following(const xmlNode *node, const xmlNode *top)
{
    xmlNode *next = xml_first(node);
    for (; !next && node && node != top; node = node->parent)
        next = xml_next(node);
    return next;
}

const char *xml_name(const xmlNode *node)
{
    return node && node->name ? (const char *)node->name : "";
}

const char *xml_ns(const xmlNode *node)
{
    return node && node->ns && node->ns->href ? (const char *)node->ns->href : "";
}

bool xml_is(const xmlNode *node, const char *ns, const char *name)
{
    return node && strcmp(xml_name(node), name) == 0 && (!ns || strcmp(xml_ns(node), ns) == 0);
}

xmlNode *xml_child(const xmlNode *parent, const char *ns, const char *name)
{
    XML_EACH (child, parent)
        if (xml_is(child, ns, name))
            return child;
    return NULL;
}

static const char *adopt(struct arena *arena, xmlChar *text)
{
    if (text)
        arena_defer(arena, xmlFree, text);
    return (const char *)text;
}

const char *xml_text(struct arena *arena, const xmlNode *node)
{
    const xmlNode *only = node && node->type != XML_NAMESPACE_DECL ? node->children : NULL;
    if (only && !only->next && only->type == XML_TEXT_NODE)
        return arena_text(arena, str_of((const char *)only->content));
    const char *text = node ? adopt(arena, xmlNodeGetContent(node)) : NULL;
    return text ? text : "";
}

const char *xml_attr(struct arena *arena, const xmlNode *node, const char *name)
{
    return node ? adopt(arena, xmlGetNoNsProp(node, BAD_CAST name)) : NULL;
}

const char *xml_attr_ns(struct arena *arena, const xmlNode *node, const char *ns, const char *name)
{
    return node ? adopt(arena, xmlGetNsProp(node, BAD_CAST name, BAD_CAST ns)) : NULL;
}

bool xml_attr_is(const xmlNode *node, const char *name, const char *value)
{
    xmlChar *found = node ? xmlGetNoNsProp(node, BAD_CAST name) : NULL;
    bool same = found && strcmp((const char *)found, value) == 0;
    xmlFree(found);
    return same;
}

/* Unlike xmlSearchNs(), this never changes the document. */
const char *xml_namespace_of(const xmlNode *node, struct str prefix)
{
    if (str_is(prefix, "xml"))
        return (const char *)XML_XML_NAMESPACE;
    for (; node && node->type == XML_ELEMENT_NODE; node = node->parent)
        for (const xmlNs *ns = node->nsDef; ns; ns = ns->next)
            if (str_is(prefix, (const char *)ns->prefix))
                return ns->href ? (const char *)ns->href : "";
    return prefix.len ? NULL : "";
}

bool xml_resolve(struct arena *arena, const xmlNode *node, const char *text, struct qname *qname)
{
    struct str whole = str_trim(str_of(text));
    size_t colon = str_find(whole, ":");
    bool prefixed = colon < whole.len;
    const char *ns = xml_namespace_of(node, str_upto(whole, prefixed ? colon : 0));
    if (!text || !ns)
        return false;
    *qname = (struct qname){ns, arena_text(arena, str_from(whole, prefixed ? colon + 1 : 0))};
    return true;
}

const char *qname_text(struct arena *arena, struct qname qname)
{
    return arena_printf(arena, "{%s}%s", qname.ns, qname.name);
}

static void free_doc(void *doc)
{
    xmlFreeDoc(doc);
}

void xml_adopt(struct arena *arena, xmlDoc *doc)
{
    arena_defer(arena, free_doc, doc);
}

xmlNode *xml_new(struct arena *arena, const char *prefix, struct qname root)
{
    xmlDoc *doc = must(xmlNewDoc(BAD_CAST "1.0"));
    xml_adopt(arena, doc);
    xmlNode *node = must(xmlNewDocNode(doc, NULL, BAD_CAST root.name, NULL));
    xmlSetNs(node, xmlNewNs(node, BAD_CAST root.ns, BAD_CAST prefix));
    xmlDocSetRootElement(doc, node);
    return node;
}

/* Always a prefixed namespace, so that unqualified children need no undeclaring. */
static xmlNs *declare(xmlNode *node, const char *uri)
{
    if (!*uri)
        return NULL;
    xmlNs *ns = xmlSearchNsByHref(node->doc, node, BAD_CAST uri);
    if (ns && ns->prefix)
        return ns;
    char prefix[16];
    snprintf(prefix, sizeof prefix, "%s",
             strcmp(uri, NS_XSI) == 0   ? "xsi"
             : strcmp(uri, NS_XSD) == 0 ? "xsd"
                                        : "ns1");
    for (unsigned n = 2; xml_namespace_of(node, str_of(prefix)); n++)
        snprintf(prefix, sizeof prefix, "ns%u", n);
    return must(xmlNewNs(node, BAD_CAST uri, BAD_CAST prefix));
}

/* A name may come from a WSDL, and libxml2 writes whatever it is given. */
static const xmlChar *legal_name(struct arena *arena, const char *name)
{
    if (xmlValidateNCName(BAD_CAST name, 0) == 0)
        return BAD_CAST name;
    char *legal = arena_printf(arena, "%s%s", isalpha((unsigned char)*name) ? "" : "_", name);
    for (char *c = legal; *c; c++)
        if (!isalnum((unsigned char)*c))
            *c = '_';
    return BAD_CAST legal;
}

xmlNode *xml_add(xmlNode *parent, struct qname name, const char *text)
{
    struct arena scratch = {0};
    xmlNode *node = must(xmlNewDocNode(parent->doc, NULL, legal_name(&scratch, name.name), NULL));
    arena_free(&scratch);
    xmlAddChild(parent, node);
    xmlSetNs(node, declare(node, name.ns));
    if (text)
        xml_set_text(node, text);
    return node;
}

void xml_set_text(xmlNode *node, const char *text)
{
    xmlNode *content = *text ? must(xmlNewDocText(node->doc, BAD_CAST text)) : NULL;
    xmlNodeSetContent(node, NULL);
    if (content)
        xmlAddChild(node, content);
}

xmlAttr *xml_set_attr(xmlNode *node, struct qname name, const char *value)
{
    struct arena scratch = {0};
    xmlAttr *attribute =
        xmlSetNsProp(node, declare(node, name.ns), legal_name(&scratch, name.name), BAD_CAST value);
    arena_free(&scratch);
    return attribute;
}

const char *xml_prefixed(struct arena *arena, xmlNode *node, struct qname name)
{
    const xmlNs *ns = declare(node, name.ns);
    return ns ? arena_printf(arena, "%s:%s", (const char *)ns->prefix, name.name) : name.name;
}

void xml_remove(xmlNode *node)
{
    xmlUnlinkNode(node);
    xmlFreeNode(node);
}
