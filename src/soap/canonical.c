#include "soap/canonical.h"

#include "soap/node.h"
#include "soap/security.h"

#include <stdlib.h>
#include <string.h>

static char ignored_mark;

void canonical_ignore(xmlNode *node)
{
    node->_private = &ignored_mark;
}

bool canonical_ignored(const xmlNode *node)
{
    return node->_private == &ignored_mark;
}

/* Text such as "tns:Car" may be a qualified name, and then means what its prefix does. */
static void add_value(struct hasher *hasher, const xmlNode *element, struct str value)
{
    hasher_add(hasher, 'T', value);
    struct str name = str_trim(value), prefix = str_cut(&name, ":");
    if (name.len == 0 || name.len > 256 || prefix.len == 0)
        return;
    struct str rest = name;
    const char *ns = xml_namespace_of(element, prefix);
    if (ns && str_cut(&rest, ":#").len == name.len && !str_starts(name, "/"))
        hasher_add_text(hasher, 'Q', ns);
}

static void add_attribute(struct hasher *hasher, struct arena *arena, const xmlNode *attribute)
{
    hasher_add_text(hasher, '@', xml_name(attribute));
    hasher_add_text(hasher, 'N', xml_ns(attribute));
    add_value(hasher, attribute->parent, str_of(xml_text(arena, attribute)));
}

static bool attribute_counts(const xmlNode *attribute)
{
    if (canonical_ignored(attribute))
        return false;
    if (strcmp(xml_name(attribute), "Id") == 0)
        return !utility_namespace(xml_ns(attribute));
    return !xml_is(attribute, NS_SOAP11, "encodingStyle") &&
           !xml_is(attribute, NS_SOAP12, "encodingStyle");
}

static int compare_attributes(const void *a, const void *b)
{
    const xmlNode *first = *(xmlNode *const *)a, *second = *(xmlNode *const *)b;
    int order = strcmp(xml_name(first), xml_name(second));
    return order ? order : strcmp(xml_ns(first), xml_ns(second));
}

void canonical_add_attributes(struct hasher *hasher, struct arena *arena, const xmlNode *element)
{
    xmlNode **sorted = NULL;
    size_t count = 0;
    for (xmlAttr *attribute = element->properties; attribute; attribute = attribute->next) {
        if (!attribute_counts((xmlNode *)attribute))
            continue;
        sorted = arena_extend(arena, sorted, count, sizeof(xmlNode *));
        sorted[count++] = (xmlNode *)attribute;
    }
    if (count > 1)
        qsort(sorted, count, sizeof(xmlNode *), compare_attributes);
    for (size_t i = 0; i < count; i++)
        add_attribute(hasher, arena, sorted[i]);
}

/* White space is content in a leaf and among other text, and layout between elements. */
static bool text_counts(const xmlNode *element)
{
    for (const xmlNode *child = element->children; child; child = child->next)
        if (node_is_text(child) && str_trim(str_of((const char *)child->content)).len)
            return true;
    return !xml_first(element);
}

static void flush_text(struct hasher *hasher, const xmlNode *element, struct buf *text)
{
    if (text->len)
        add_value(hasher, element, buf_str(text));
    buf_free(text);
}

static void add_element(struct hasher *hasher, struct arena *arena, const xmlNode *element)
{
    hasher_add_text(hasher, '<', xml_name(element));
    hasher_add_text(hasher, 'N', xml_ns(element));
    canonical_add_attributes(hasher, arena, element);
    bool with_text = text_counts(element);
    struct buf text = {0};
    for (const xmlNode *child = element->children; child; child = child->next) {
        if (canonical_ignored(child))
            continue;
        if (child->type == XML_ELEMENT_NODE) {
            flush_text(hasher, element, &text);
            add_element(hasher, arena, child);
        } else if (with_text && node_is_text(child)) {
            buf_add_text(&text, (const char *)child->content);
        }
    }
    flush_text(hasher, element, &text);
    hasher_add_text(hasher, '>', "");
}

void canonical_add(struct hasher *hasher, struct arena *arena, const xmlNode *node)
{
    if (canonical_ignored(node))
        return;
    if (node->type == XML_ELEMENT_NODE) {
        add_element(hasher, arena, node);
        return;
    }
    /* An attribute or a text says little without the element that it is on. */
    hasher_add_text(hasher, 'P', xml_name(node->parent));
    if (node->type == XML_ATTRIBUTE_NODE)
        add_attribute(hasher, arena, node);
    else
        add_value(hasher, node->parent, str_of(xml_text(arena, node)));
}

bool canonical_left_out(const xmlNode *node)
{
    for (; node && node->type != XML_DOCUMENT_NODE; node = node->parent)
        if (canonical_ignored(node))
            return true;
    return false;
}

static void ignore_named(const struct pattern *names, xmlNode *root)
{
    for (xmlNode *node = root; node; node = xml_following(node, root)) {
        if (node != root && pattern_matches(names, str_of(xml_name(node))))
            canonical_ignore(node);
        for (xmlAttr *attribute = node->properties; attribute; attribute = attribute->next)
            if (pattern_matches(names, str_of((const char *)attribute->name)))
                canonical_ignore((xmlNode *)attribute);
    }
}

void canonical_ignore_by_rules(struct arena *arena, const struct rules *rules, xmlNode *start)
{
    for (size_t i = 0; i < rules->count; i++) {
        const struct rule *rule = &rules->items[i];
        struct selection ignored = xpath_select_locally(arena, rule->ignore_xpath, start);
        for (size_t j = 0; j < ignored.count; j++)
            canonical_ignore(ignored.nodes[j]);
        if (rule->ignore[IGNORE_FIELD])
            ignore_named(rule->ignore[IGNORE_FIELD], xmlDocGetRootElement(start->doc));
    }
}
