#include "wsdl/document.h"

#include "http/url.h"
#include "wsdl/markup.h"
#include "wsdl/source.h"

/* Kept in the xmlDoc's psvi. */
struct origin {
    const char *location;
    struct str bytes;
};

static const char *for_showing(struct arena *arena, const char *location)
{
    return location_is_url(location) ? url_masked(arena, location, URL_MASK_SECRETS) : location;
}

const xmlNode *document_parse(struct arena *arena, const char *location, struct str bytes,
                              struct error *err)
{
    struct xml_source source = {.bytes = bytes, .path = for_showing(arena, location)};
    xmlDoc *doc = xml_parse(arena, &source, err);
    if (!doc)
        return NULL;
    struct origin *origin = ARENA_NEW(arena, struct origin);
    *origin = (struct origin){location, bytes};
    doc->psvi = origin;
    return xmlDocGetRootElement(doc);
}

const char *document_path(const xmlNode *node)
{
    return ((const struct origin *)node->doc->psvi)->location;
}

struct str document_bytes(const xmlNode *node)
{
    return ((const struct origin *)node->doc->psvi)->bytes;
}

/* The parser knows only where a start tag ends, and annotated ones often span lines. */
static long line_of_attribute(const xmlAttr *attribute)
{
    struct arena scratch = {0};
    struct markup markup = markup_open(&scratch, document_bytes(attribute->parent));
    struct str tag = markup_start_tag(&markup, attribute->parent);
    long line = markup_line(&markup, markup_attribute(tag, attribute));
    arena_free(&scratch);
    return line;
}

const char *document_place(struct arena *arena, const xmlNode *node)
{
    long line = node->type == XML_ATTRIBUTE_NODE ? line_of_attribute((const xmlAttr *)node)
                                                 : xml_line(node);
    return arena_printf(arena, "%s:%ld", for_showing(arena, document_path(node)), line);
}

const char *prefix_in_scope(const xmlNode *element, const char *ns)
{
    if (text_equal(ns, (const char *)XML_XML_NAMESPACE))
        return "xml";
    for (const xmlNode *at = element; at && at->type == XML_ELEMENT_NODE; at = at->parent) {
        for (const xmlNs *declared = at->nsDef; declared; declared = declared->next) {
            const char *prefix = (const char *)declared->prefix;
            if (prefix && text_equal(xml_namespace_of(element, str_of(prefix)), ns))
                return prefix;
        }
    }
    return NULL;
}

bool is_wsdl_element(const xmlNode *node, const char *name)
{
    return xml_is(node, NS_WSDL, name) || xml_is(node, NS_WSDL20, name);
}

bool is_wsdl_root(const xmlNode *node)
{
    return xml_is(node, NS_WSDL, "definitions") || xml_is(node, NS_WSDL20, "description");
}

bool namespace_describes(const char *ns)
{
    return str_among(str_of(ns), NS_WSDL " " NS_WSDL20 " " NS_XSD);
}
