/* Finds a document's root from its first bytes. */
#include "base/xml_internal.h"

#include <ctype.h>
#include <libxml/parser.h>

#define SNIFF_STEP 1024

struct sniff {
    struct arena *arena;
    struct qname *root;
    enum xml_sniff result;
};

static void on_root(void *arg, const xmlChar *name, const xmlChar *prefix, const xmlChar *uri,
                    int ns_count, const xmlChar **namespaces, int attr_count, int default_count,
                    const xmlChar **attributes)
{
    (void)prefix, (void)ns_count, (void)namespaces;
    (void)attr_count, (void)default_count, (void)attributes;
    struct sniff *sniff = arg;
    if (sniff->result != XML_SNIFF_MORE)
        return;
    sniff->root->ns = arena_text(sniff->arena, str_of((const char *)uri));
    sniff->root->name = arena_text(sniff->arena, str_of((const char *)name));
    sniff->result = XML_SNIFF_FOUND;
}

static void on_sniff_error(void *arg, reported_error *error)
{
    struct sniff *sniff = arg;
    bool from_entity = error->code == XML_ERR_UNDECLARED_ENTITY;
    if (sniff->result == XML_SNIFF_MORE && error->level == XML_ERR_FATAL && !from_entity)
        sniff->result = XML_SNIFF_NOT_XML;
}

/* The names sought are ASCII, so dropping every other byte serves for all encodings. */
static struct str ascii_of(struct arena *arena, struct str bytes)
{
    char *ascii = arena_text(arena, bytes);
    size_t len = 0;
    for (size_t i = 0; i < bytes.len; i++)
        if (bytes.ptr[i] && (uint8_t)bytes.ptr[i] < 0x80)
            ascii[len++] = bytes.ptr[i];
    return (struct str){ascii, len};
}

enum xml_sniff xml_sniff_root(struct arena *arena, struct str start, struct qname *root)
{
    if (start.len && isalnum((unsigned char)*start.ptr))
        return XML_SNIFF_NOT_XML;
    struct str text = str_trim(ascii_of(arena, start));
    if (text.len == 0)
        return XML_SNIFF_MORE;
    if (text.ptr[0] != '<')
        return XML_SNIFF_NOT_XML;

    struct sniff sniff = {arena, root, XML_SNIFF_MORE};
    xmlSAXHandler handler = {
        .initialized = XML_SAX2_MAGIC, .startElementNs = on_root, .serror = on_sniff_error};
    xmlParserCtxt *context = must(xmlCreatePushParserCtxt(&handler, &sniff, NULL, 0, NULL));
    xmlCtxtUseOptions(context, XML_PARSE_NONET | XML_PARSE_IGNORE_ENC);
    text = str_from(text, xml_declaration(text).len);
    for (; text.len && sniff.result == XML_SNIFF_MORE; text = str_from(text, SNIFF_STEP))
        xmlParseChunk(context, text.ptr, (int)str_upto(text, SNIFF_STEP).len, 0);
    xmlFreeDoc(context->myDoc); /* made to hold entity declarations */
    xmlFreeParserCtxt(context);
    return sniff.result;
}
