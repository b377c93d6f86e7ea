#include "feed/convert.h"

#include "base/clock.h"
#include "feed/fields.h"
#include "feed/fragment.h"
#include "feed/namespaces.h"

struct conversion {
    struct arena *arena;
    const struct history_entry *entry;
    enum feed_format format;
    xmlNode *from, *to;
};

/* What all formats can say. Texts are "" if absent. */
struct gist {
    const char *title, *summary, *content; /* in HTML */
    const char *author;
};

/* Reading */

static const char *inner_markup(struct arena *arena, const xmlNode *node)
{
    struct buf out = {0};
    for (xmlNode *child = node->children; child; child = child->next)
        buf_add_str(&out, fragment_write(arena, child));
    return arena_adopt(arena, &out).ptr;
}

static const char *html_of(const struct conversion *c, const xmlNode *node)
{
    if (xml_first(node))
        return inner_markup(c->arena, node);
    const char *text = field_text(c->arena, node);
    if (!feed_is_atom(c->entry->item.format) ||
        str_has_any(str_of(field_attr(c->arena, node, "type")), "html"))
        return text;
    xmlChar *escaped = must(xmlEncodeSpecialChars(NULL, BAD_CAST text));
    arena_defer(c->arena, xmlFree, escaped);
    return (const char *)escaped;
}

static struct gist read_gist(const struct conversion *c)
{
    const xmlNode *content = field_child(c->from, "content");
    const xmlNode *author = field_child(c->from, "author"), *name = field_child(author, "name");
    return (struct gist){
        .title = html_of(c, field_child(c->from, "title")),
        .summary = html_of(c, field_child(c->from, "description summary")),
        .content = html_of(c, content ? content : xml_child(c->from, NS_CONTENT, "encoded")),
        .author = field_text(c->arena, name ? name : author),
    };
}

/* Writing. Each of these does nothing for an empty text or a NULL node. */

static xmlNode *add(xmlNode *parent, const char *name, const char *text)
{
    return text && !*text ? NULL : xmlNewTextChild(parent, NULL, BAD_CAST name, BAD_CAST text);
}

static void add_extension(xmlNode *parent, const char *prefix, struct qname name, const char *text)
{
    xmlNode *node = add(parent, name.name, text);
    if (node)
        xmlSetNs(node, xmlNewNs(node, BAD_CAST name.ns, BAD_CAST prefix));
}

static void set(xmlNode *node, const char *name, const char *value)
{
    if (node && *value)
        xmlSetProp(node, BAD_CAST name, BAD_CAST value);
}

static void add_html(const struct conversion *c, const char *name, const char *html)
{
    xmlNode *node = add(c->to, name, html);
    set(node, "type", c->format == FEED_ATOM_1 ? "html" : "text/html");
    set(node, "mode", c->format == FEED_ATOM_1 ? "" : "escaped");
}

static void write_atom(const struct conversion *c, const struct gist *gist)
{
    const struct feed_item *item = &c->entry->item;
    struct time_text date = time_as_iso(item->date ? item->date : c->entry->first_seen);
    add(c->to, "id", item->id);
    add_html(c, "title", gist->title);
    if (*item->link) {
        xmlNode *link = add(c->to, "link", NULL);
        set(link, "rel", "alternate");
        set(link, "href", item->link);
    }
    add(c->to, c->format == FEED_ATOM_1 ? "published" : "issued", date.text);
    add(c->to, c->format == FEED_ATOM_1 ? "updated" : "modified", date.text);
    if (*gist->author)
        add(add(c->to, "author", NULL), "name", gist->author);
    add_html(c, "summary", gist->summary);
    add_html(c, "content", gist->content);
}

static void write_rss(const struct conversion *c, const struct gist *gist)
{
    const struct feed_item *item = &c->entry->item;
    add(c->to, "title", item->title);
    add(c->to, "link", item->link);
    add(c->to, "description", gist->summary);
    add_extension(c->to, "content", (struct qname){NS_CONTENT, "encoded"}, gist->content);
    add_extension(c->to, "dc", (struct qname){NS_DC, "creator"}, gist->author);
    if (c->format == FEED_RSS_2) {
        set(add(c->to, "guid", item->id), "isPermaLink", "false");
        add(c->to, "pubDate", item->date ? time_as_http(item->date).text : "");
        return;
    }
    xmlNs *rdf = xmlNewNs(c->to, BAD_CAST NS_RDF, BAD_CAST "rdf");
    xmlSetNsProp(c->to, rdf, BAD_CAST "about", BAD_CAST item->id);
    if (item->date && !xml_child(c->from, NS_DC, "date"))
        add_extension(c->to, "dc", (struct qname){NS_DC, "date"}, time_as_iso(item->date).text);
}

static void add_enclosure(const struct conversion *c, const xmlNode *from)
{
    bool atom = feed_is_atom(c->format);
    const char *url = field_attr(c->arena, from, "url");
    xmlNode *to = add(c->to, atom ? "link" : "enclosure", NULL);
    set(to, "rel", atom ? "enclosure" : "");
    set(to, atom ? "href" : "url", *url ? url : field_attr(c->arena, from, "href"));
    set(to, "type", field_attr(c->arena, from, "type"));
    set(to, "length", field_attr(c->arena, from, "length"));
}

static void carry_over(const struct conversion *c)
{
    for (xmlAttr *attr = c->from->properties; attr; attr = attr->next)
        if (attr->ns && text_equal((const char *)attr->ns->href, NS_XML))
            xmlSetNsProp(c->to, xmlSearchNs(c->to->doc, c->to, BAD_CAST "xml"), attr->name,
                         BAD_CAST xml_text(c->arena, (const xmlNode *)attr));
    XML_EACH (child, c->from) {
        if (xml_is(child, NS_CONTENT, "encoded"))
            continue;
        if (!field_is_core(child))
            xmlAddChild(c->to, must(xmlDocCopyNode(child, c->to->doc, 1)));
        else if (xml_is(child, NULL, "enclosure") || xml_attr_is(child, "rel", "enclosure"))
            add_enclosure(c, child);
    }
}

struct str convert_entry(struct arena *arena, const struct history_entry *entry,
                         enum feed_format format)
{
    struct conversion c = {arena, entry, format, fragment_read(arena, entry->item.xml), NULL};
    if (!c.from)
        return str_of("");
    static const char *const namespaces[FEED_FORMAT_COUNT] = {
        [FEED_RSS_090] = NS_RSS_090,
        [FEED_RSS_1] = NS_RSS_1,
        [FEED_ATOM_03] = NS_ATOM_03,
        [FEED_ATOM_1] = NS_ATOM_1,
    };
    const char *name = feed_is_atom(format) ? "entry" : "item";
    c.to = must(xmlNewDocNode(c.from->doc, NULL, BAD_CAST name, NULL));
    if (namespaces[format])
        xmlSetNs(c.to, xmlNewNs(c.to, BAD_CAST namespaces[format], NULL));
    struct gist gist = read_gist(&c);
    if (feed_is_atom(format))
        write_atom(&c, &gist);
    else
        write_rss(&c, &gist);
    carry_over(&c);
    struct str text = fragment_write(arena, c.to);
    xmlFreeNode(c.to);
    return text;
}
