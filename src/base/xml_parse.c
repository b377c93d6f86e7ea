/* From bytes to a tree, within limits that keep libxml2 quick. */
#include "base/xml_internal.h"

#include <libxml/SAX2.h>
#include <libxml/parser.h>
#include <string.h>

#define MOST_SHARED_TEXTS 1000

struct parse {
    const char *path;
    int skipped_lines, depth;
    int outline; /* as for xml_outline(), or 0 */
    bool failed;
    struct error *err;
};

static xmlParserInput *refuse_entity(const char *url, const char *id, xmlParserCtxt *context)
{
    (void)url, (void)id, (void)context;
    return NULL;
}

void xml_init(void)
{
    xmlInitParser();
    xmlSetExternalEntityLoader(refuse_entity);
}

static void note_failure(struct parse *parse, int line, struct str message)
{
    if (parse->failed)
        return;
    parse->failed = true;
    line += parse->skipped_lines;
    if (parse->path)
        error_set(parse->err, "%s:%d: %.*s", parse->path, line, STR_ARG(message));
    else
        error_set(parse->err, "line %d: %.*s", line, STR_ARG(message));
}

static void on_error(void *arg, reported_error *error)
{
    xmlParserCtxt *context = arg;
    struct str message = str_of(error->message);
    /* Lesser errors include namespace names that are no URI, which real services have. */
    if (error->level == XML_ERR_FATAL || error->code == XML_NS_ERR_UNDEFINED_NAMESPACE)
        note_failure(context->_private, error->line, str_cut(&message, "\n"));
#if LIBXML_VERSION < 21200
    /* It would read on, with no limit checked. xmlStopParser() here would free what is in use. */
    if (error->level == XML_ERR_FATAL)
        context->instate = XML_PARSER_EOF;
#endif
}

static void stop(xmlParserCtxt *context, const char *message)
{
    note_failure(context->_private, xmlSAX2GetLineNumber(context), str_of(message));
    xmlStopParser(context);
}

static bool check_names(xmlParserCtxt *context)
{
    const struct parse *parse = context->_private;
    int count = xmlDictSize(context->dict);
    /* It would put short texts and values among the names too, such as a list's codes. */
    if (count > MOST_SHARED_TEXTS)
        context->dictNames = 0;
    bool too_many = !parse->path && count > XML_MAX_NAMES;
    if (too_many)
        stop(context, "it has more different names than the limit of 50000");
    return !too_many;
}

static void on_instruction(void *context, const xmlChar *target, const xmlChar *data)
{
    const struct parse *parse = ((xmlParserCtxt *)context)->_private;
    if (check_names(context) && !parse->outline)
        xmlSAX2ProcessingInstruction(context, target, data);
}

static void on_doctype(void *context, const xmlChar *name, const xmlChar *id, const xmlChar *url)
{
    (void)name, (void)id, (void)url;
    stop(context, "a SOAP message may not have a DOCTYPE");
}

/* Whoever reads the tree meets a namespace once for each use, so a huge one would multiply. */
static bool has_long_name(const xmlChar *name, int ns_count, const xmlChar **namespaces)
{
    for (int i = 0; i < 2 * ns_count; i++)
        if (xmlStrlen(namespaces[i]) > XML_MAX_NAME)
            return true;
    return xmlStrlen(name) > XML_MAX_NAME;
}

/* libxml2 writes a namespace out without escapes, so these would not come back. No URI has them. */
static bool has_unwritable_namespace(int ns_count, const xmlChar **namespaces)
{
    for (int i = 0; i < ns_count; i++)
        if (strpbrk(str_of((const char *)namespaces[2 * i + 1]).ptr, "<\t\r\n"))
            return true;
    return false;
}

static bool is_left_out(const struct parse *parse)
{
    return parse->outline && parse->depth > parse->outline;
}

static void on_start(void *arg, const xmlChar *name, const xmlChar *prefix, const xmlChar *uri,
                     int ns_count, const xmlChar **namespaces, int attr_count, int default_count,
                     const xmlChar **attributes)
{
    xmlParserCtxt *context = arg;
    struct parse *parse = context->_private;
    if (++parse->depth > XML_MAX_DEPTH) {
        stop(context, "elements nest deeper than the limit of 256");
        return;
    }
    if (context->nsNr / 2 > XML_MAX_ATTRIBUTES) {
        stop(context, "more namespaces are in scope than the limit of 2000");
        return;
    }
    if (!check_names(context))
        return;
    if (has_long_name(name, ns_count, namespaces)) {
        stop(context, "a name or a namespace is longer than the limit of 2048 bytes");
        return;
    }
    if (has_unwritable_namespace(ns_count, namespaces)) {
        stop(context, "a namespace may not have a '<', a tab or a line break");
        return;
    }
    if (is_left_out(parse))
        return;
    xmlSAX2StartElementNs(context, name, prefix, uri, ns_count, namespaces, attr_count,
                          default_count, attributes);
    /* A node's own line field stops at 65535. */
    intptr_t line = xmlSAX2GetLineNumber(arg) + parse->skipped_lines;
    if (context->node)
        context->node->psvi = (void *)line; /* NOLINT(performance-no-int-to-ptr): never followed */
}

static void on_end(void *arg, const xmlChar *name, const xmlChar *prefix, const xmlChar *uri)
{
    const xmlParserCtxt *context = arg;
    struct parse *parse = context->_private;
    if (!is_left_out(parse))
        xmlSAX2EndElementNs(arg, name, prefix, uri);
    parse->depth--;
}

long xml_line(const xmlNode *element)
{
    return (long)(intptr_t)element->psvi;
}

static size_t count_attributes(struct str tag)
{
    size_t count = 0;
    for (size_t i = 0; i < tag.len && tag.ptr[i] != '>'; i++) {
        const char *end = tag.ptr[i] == '"' || tag.ptr[i] == '\''
                              ? memchr(tag.ptr + i + 1, tag.ptr[i], tag.len - i - 1)
                              : NULL;
        count += end && str_ends_nocase(str_trim(str_upto(tag, i)), "=");
        i = end ? (size_t)(end - tag.ptr) : i;
    }
    return count;
}

/* Before parsing, since libxml2 has spent the time when it reports the element. */
static bool has_crowded_tag(struct str text)
{
    while (text.len > XML_MAX_ATTRIBUTES) {
        struct str tag = str_cut(&text, "<");
        if (tag.len > XML_MAX_ATTRIBUTES && *tag.ptr != '!' &&
            count_attributes(tag) > XML_MAX_ATTRIBUTES)
            return true;
    }
    return false;
}

static xmlParserCtxt *new_parser(struct parse *parse)
{
    xmlParserCtxt *context = must(xmlNewParserCtxt());
    xmlSAXHandler *sax = context->sax;
    context->_private = parse;
    sax->serror = on_error;
    sax->startElementNs = on_start;
    sax->endElementNs = on_end;
    sax->processingInstruction = on_instruction;
    if (!parse->path)
        sax->internalSubset = on_doctype;
    if (parse->outline) {
        sax->characters = sax->ignorableWhitespace = sax->cdataBlock = NULL;
        sax->comment = NULL;
    }
    return context;
}

static xmlDoc *parse_utf8(struct str text, struct parse *parse)
{
    /* Blank lines before the declaration are ill-formed, but scripts print them and clients cope.
     */
    struct str trimmed = str_trim(text);
    for (const char *c = text.ptr; c < trimmed.ptr; c++)
        parse->skipped_lines += *c == '\n';
    if (trimmed.len == 0) {
        note_failure(parse, 1, str_of("the document is empty"));
        return NULL;
    }
    if (has_crowded_tag(trimmed)) {
        note_failure(parse, 1, str_of("an element has more attributes than the limit of 2000"));
        return NULL;
    }
    /* libxml2 would take it for a wide encoding, and complain on stderr. */
    if (memchr(trimmed.ptr, 0, str_upto(trimmed, 4).len)) {
        note_failure(parse, 1, str_of("not an XML document"));
        return NULL;
    }
    xmlParserCtxt *context = new_parser(parse);
    /* With no DTD there are no entities, so lifting the 10 MB limit on text is safe. */
    int options = XML_PARSE_NONET | XML_PARSE_IGNORE_ENC | (parse->path ? 0 : XML_PARSE_HUGE);
    xmlDoc *doc = xmlCtxtReadMemory(context, trimmed.ptr, (int)trimmed.len, NULL, NULL, options);
    xmlFreeParserCtxt(context);
    if (!doc)
        note_failure(parse, 1, str_of("not an XML document"));
    return doc;
}

xmlDoc *xml_outline(struct arena *arena, const struct xml_source *source, int depth,
                    struct error *err)
{
    struct xml_encoding *encoding = ARENA_NEW(arena, struct xml_encoding);
    struct str text;
    if (!xml_decode(arena, source, encoding, &text, err)) {
        if (source->path)
            error_prefix(err, "%s", source->path);
        return NULL;
    }
    struct parse parse = {.path = source->path, .outline = depth, .err = err};
    xmlDoc *doc = parse_utf8(text, &parse);
    if (!doc)
        return NULL;
    xml_adopt(arena, doc);
    doc->_private = encoding;
    return parse.failed ? NULL : doc;
}

xmlDoc *xml_parse(struct arena *arena, const struct xml_source *source, struct error *err)
{
    return xml_outline(arena, source, 0, err);
}

const char *xml_attr_namespace(struct arena *arena, const xmlNode *node, const char *name)
{
    const char *text = xml_attr(arena, node, name);
    if (!text || !strpbrk(text, "&<"))
        return text;
    /* Some versions of libxml2 keep an ampersand escaped in a declaration, so let it read one. */
    xmlChar *escaped = must(xmlEncodeSpecialChars(NULL, BAD_CAST text));
    struct xml_source source = {.bytes = str_of(arena_printf(arena, "<a xmlns=\"%s\"/>", escaped))};
    xmlFree(escaped);
    xmlDoc *doc = xml_parse(arena, &source, NULL);
    return doc ? xml_ns(xmlDocGetRootElement(doc)) : NULL;
}
