#include "feed/mend.h"

#include "feed/charset.h"
#include "feed/escape.h"
#include "feed/namespaces.h"
#include "feed/prolog.h"

#include <string.h>

/* libxml2 compares these with each other, and searches the prefixes for every name. */
#define MAX_ATTRIBUTES 256
#define MAX_PREFIXES 256

#define VOID_IN_HTML "br hr img wbr"

struct open_element {
    struct str name;
    size_t outer_prefixes;
};

struct mender {
    struct str rest;
    struct buf out;
    struct map entities;
    struct open_element open[XML_MAX_DEPTH];
    struct str prefixes[MAX_PREFIXES]; /* those in scope */
    size_t depth, prefix_count;
    const char *scanned; /* how far a scan has read without finding a tag's end */
    const char *problem;
};

static size_t count_lines(struct str text)
{
    size_t count = 0;
    for (size_t i = 0; i < text.len; i++)
        count += text.ptr[i] == '\n';
    return count;
}

static void add_newlines(struct mender *m, size_t count)
{
    while (count--)
        buf_add_text(&m->out, "\n");
}

static bool contains(const struct str *names, size_t count, struct str name)
{
    for (size_t i = 0; i < count; i++)
        if (str_equal(names[i], name))
            return true;
    return false;
}

static bool is_valid_name(struct str name)
{
    char text[XML_MAX_NAME + 1];
    /* libxml2 would complain of U+FFFE and U+FFFF on stderr. */
    if (name.len >= sizeof text || str_has_any(name, "\xEF\xBF\xBE \xEF\xBF\xBF"))
        return false;
    memcpy(text, name.ptr, name.len);
    text[name.len] = '\0';
    return xmlValidateQName(BAD_CAST text, 0) == 0;
}

/* Notes each <!ENTITY name "text">. External and parameter entities stay unknown. */
static void read_entities(struct arena *arena, struct mender *m, struct str prolog)
{
    for (size_t at; (at = str_find(prolog, "<!ENTITY")) < prolog.len;) {
        prolog = str_trim(str_from(prolog, at + strlen("<!ENTITY")));
        struct str name = str_cut(&prolog, " \t\r\n");
        prolog = str_trim(prolog);
        if (!str_starts(prolog, "\"") && !str_starts(prolog, "'"))
            continue;
        char quote[] = {prolog.ptr[0], '\0'};
        struct str *value = ARENA_NEW(arena, struct str);
        prolog = str_from(prolog, 1);
        *value = str_cut(&prolog, quote);
        if (value->len <= XML_MAX_NAME)
            map_put(&m->entities, name, value);
    }
}

/* Namespaces */

static void note_prefix(struct mender *m, struct str prefix)
{
    if (m->prefix_count < MAX_PREFIXES)
        m->prefixes[m->prefix_count++] = prefix;
    else
        m->problem = "more namespaces are in scope than the limit of 256";
}

static const char *usual_namespace(struct str prefix)
{
    static const char *const usual[][2] = {
        {"atom", NS_ATOM_1},
        {"content", NS_CONTENT},
        {"dc", NS_DC},
        {"dcterms", "http://purl.org/dc/terms/"},
        {"itunes", "http://www.itunes.com/dtds/podcast-1.0.dtd"},
        {"media", "http://search.yahoo.com/mrss/"},
        {"rdf", NS_RDF},
        {"slash", "http://purl.org/rss/1.0/modules/slash/"},
        {"sy", "http://purl.org/rss/1.0/modules/syndication/"},
        {"thr", "http://purl.org/syndication/thread/1.0"},
        {"wfw", "http://wellformedweb.org/CommentAPI/"},
    };
    for (size_t i = 0; i < COUNT(usual); i++)
        if (str_is(prefix, usual[i][0]))
            return usual[i][1];
    return NULL;
}

static void declare_prefix_of(struct mender *m, struct str name)
{
    struct str prefix = str_upto(name, str_find(name, ":"));
    if (prefix.len == name.len || str_is(prefix, "xml") || str_is(prefix, "xmlns") ||
        contains(m->prefixes, m->prefix_count, prefix))
        return;
    note_prefix(m, prefix);
    const char *usual = usual_namespace(prefix);
    if (usual)
        buf_printf(&m->out, " xmlns:%.*s=\"%s\"", STR_ARG(prefix), usual);
    else
        buf_printf(&m->out, " xmlns:%.*s=\"urn:soapdish:undeclared:%.*s\"", STR_ARG(prefix),
                   STR_ARG(prefix));
}

/* Other than to an ampersand, which libxml2 itself writes in that way. */
static bool has_character_reference(const char *text)
{
    for (; (text = strstr(text, "&#")); text++)
        if (!str_starts(str_of(text), "&#38;"))
            return true;
    return false;
}

/* libxml2 writes a namespace out unescaped, and expat refuses one with a space. */
static bool is_usable_declaration(const struct mender *m, const struct tag_attribute *attribute)
{
    struct buf value = {.limit = XML_MAX_NAME};
    escape_text(&value, str_trim(attribute->value), &m->entities);
    const char *text = buf_str(&value).ptr;
    bool usable = !value.overflow && !strpbrk(text, " \t\r\n") && !has_character_reference(text) &&
                  !strstr(text, "&lt;") && (value.len || str_is(attribute->name, "xmlns"));
    buf_free(&value);
    return usable;
}

/* Tags */

/* Returns the number of line breaks that it wrote. */
static size_t add_attributes(struct mender *m, const struct tag *tag)
{
    struct str names[MAX_ATTRIBUTES], rest = tag->attributes;
    size_t count = 0, lines = 0;
    for (struct tag_attribute attribute; !m->problem && tag_attribute(&rest, &attribute);) {
        bool prefixes = str_starts(attribute.name, "xmlns:");
        bool declares = prefixes || str_is(attribute.name, "xmlns");
        if (!is_valid_name(attribute.name) || contains(names, count, attribute.name) ||
            (declares && !is_usable_declaration(m, &attribute)))
            continue;
        if (count == MAX_ATTRIBUTES) {
            m->problem = "an element has more attributes than the limit of 256";
            break;
        }
        names[count++] = attribute.name;
        if (declares)
            attribute.value = str_trim(attribute.value);
        if (prefixes)
            note_prefix(m, tag_local_name(attribute.name));
        buf_printf(&m->out, " %.*s=\"", STR_ARG(attribute.name));
        escape_text(&m->out, attribute.value, &m->entities);
        buf_add_text(&m->out, "\"");
        lines += count_lines(attribute.value);
    }
    declare_prefix_of(m, tag->name);
    for (size_t i = 0; i < count; i++)
        declare_prefix_of(m, names[i]);
    return lines;
}

static void close_element(struct mender *m)
{
    const struct open_element *element = &m->open[--m->depth];
    m->prefix_count = element->outer_prefixes;
    buf_add_text(&m->out, "</");
    buf_add_str(&m->out, element->name);
    buf_add_text(&m->out, ">");
}

/* Whether a void element of HTML has content here after all, as an extension's <img> may. */
static bool is_closed_next(const struct mender *m, const struct tag *tag)
{
    struct str next = str_from(m->rest, tag->len);
    next = str_from(next, str_find(next, "<"));
    return str_starts(next, "<![CDATA[") ||
           (str_starts(next, "</") &&
            str_equal(str_upto(str_from(next, 2), tag->name.len), tag->name));
}

static void start_tag(struct mender *m, const struct tag *tag)
{
    if (m->depth == XML_MAX_DEPTH) {
        m->problem = "elements nest deeper than the limit of 256";
        return;
    }
    m->open[m->depth++] = (struct open_element){tag->name, m->prefix_count};
    buf_add_text(&m->out, "<");
    buf_add_str(&m->out, tag->name);
    add_newlines(m, count_lines(tag->attributes) - add_attributes(m, tag));
    buf_add_text(&m->out, ">");
    if (tag->empty || (str_among(tag->name, VOID_IN_HTML) && !is_closed_next(m, tag)))
        close_element(m);
}

/* Closes whatever was left open inside it. One that matches nothing is dropped. */
static void end_tag(struct mender *m, const struct tag *tag)
{
    size_t match = m->depth;
    while (match && !str_equal_nocase(m->open[match - 1].name, tag->name))
        match--;
    add_newlines(m, count_lines(tag->attributes));
    while (match && m->depth >= match) {
        if (m->depth > match && str_among(m->open[m->depth - 1].name, "item entry"))
            m->problem = "an item is never closed, so part of it may be missing";
        close_element(m);
    }
}

/* A missing quote makes a value run on to the next one, wherever that is. */
static bool swallows_an_item(const struct tag *tag)
{
    return str_find(tag->attributes, "</item>") < tag->attributes.len ||
           str_find(tag->attributes, "</entry>") < tag->attributes.len;
}

/* Each of these handles what starts `rest`, and returns its length. */

static size_t mend_tag(struct mender *m)
{
    /* A tag may hold '<' in a value; but trying that again and again would be quadratic. */
    struct str text = m->rest;
    if (text.ptr < m->scanned)
        text = str_upto(text, 1 + str_find(str_from(text, 1), "<"));
    struct tag tag;
    if (!tag_scan(text, &tag) || !is_valid_name(tag.name) || swallows_an_item(&tag)) {
        if (text.ptr + tag.len > m->scanned)
            m->scanned = text.ptr + tag.len;
        buf_add_text(&m->out, "&lt;");
        return 1;
    }
    if (tag.closing)
        end_tag(m, &tag);
    else
        start_tag(m, &tag);
    return tag.len;
}

static size_t mend_next(struct mender *m)
{
    size_t len = str_find(m->rest, "<");
    if (len) {
        escape_text(&m->out, str_upto(m->rest, len), &m->entities);
    } else if (str_starts(m->rest, "<![CDATA[")) {
        len = str_find(m->rest, "]]>") + strlen("]]>");
        escape_cdata(&m->out, str_upto(m->rest, len));
    } else {
        len = tag_aside_len(m->rest);
        add_newlines(m, count_lines(str_upto(m->rest, len)));
    }
    return len ? len : mend_tag(m);
}

/* Stops at the end of the root, whatever follows it. */
static void mend_root(struct mender *m)
{
    do {
        size_t len = mend_next(m);
        if (m->out.overflow)
            m->problem = "its entities expand to many times its size";
        if (!m->problem)
            m->rest = str_from(m->rest, len);
    } while (m->depth && m->rest.len && !m->problem);
    if (m->depth && !m->problem)
        m->problem = "the document is cut off before its root element ends";
}

static xmlDoc *refuse(const char *path, size_t line, const char *problem, struct error *err)
{
    if (path)
        error_set(err, "%s:%zu: %s", path, line, problem);
    else
        error_set(err, "line %zu: %s", line, problem);
    return NULL;
}

xmlDoc *mend_and_parse(struct arena *arena, const struct xml_source *source, struct error *err)
{
    struct str text = charset_decode(arena, source->bytes, source->charset);
    struct prolog prolog;
    if (!str_trim(text).len)
        return refuse(source->path, 1, "the document is empty", err);
    enum xml_sniff found = prolog_scan(text, &prolog);
    if (found == XML_SNIFF_NOT_XML)
        return refuse(source->path, 1, "this is not XML", err);
    if (found == XML_SNIFF_MORE)
        return refuse(source->path, 1 + count_lines(text),
                      "the document is cut off before its root element", err);

    struct mender *m = ARENA_NEW(arena, struct mender);
    m->rest = str_from(text, prolog.len);
    m->scanned = text.ptr;
    m->out.limit = 8 * text.len + 65536;
    read_entities(arena, m, str_upto(text, prolog.len));
    add_newlines(m, count_lines(str_upto(text, prolog.len)));
    mend_root(m);
    map_clear(&m->entities, NULL);
    struct xml_source mended = {.bytes = arena_adopt(arena, &m->out)};
    if (m->problem)
        return refuse(source->path, 1 + count_lines(str_upto(text, text.len - m->rest.len)),
                      m->problem, err);
    xmlDoc *doc = xml_parse(arena, &mended, err);
    if (!doc && source->path)
        error_prefix(err, "%s", source->path);
    return doc;
}
