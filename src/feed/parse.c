/* Splits a document into its items and the frame around them. */
#include "feed/feed.h"

#include "base/text.h"
#include "feed/fields.h"
#include "feed/fragment.h"
#include "feed/history.h"
#include "feed/mend.h"
#include "feed/namespaces.h"

#include <string.h>

struct reader {
    struct arena *arena;
    struct feed *feed;
    size_t room; /* for items: each repeats its base and namespaces, which could multiply */
    struct error *err;
};

/* What an element inherits. */
struct scope {
    struct url base;
    const char *lang; /* or NULL */
};

static bool is_named(const xmlNode *node, const char *names)
{
    return str_among(str_of(xml_name(node)), names);
}

static xmlNode *find_channel(xmlNode *root)
{
    XML_EACH (child, root)
        if (is_named(child, "channel"))
            return child;
    return NULL;
}

static bool find_format(struct arena *arena, xmlNode *root, enum feed_format *format)
{
    if (is_named(root, "feed")) {
        struct str ns = str_of(xml_ns(root));
        bool old = ns.len ? str_has_any(ns, "purl.org")
                          : str_starts(str_of(field_attr(arena, root, "version")), "0.");
        *format = old ? FEED_ATOM_03 : FEED_ATOM_1;
        return !ns.len || str_has_any(ns, "/atom");
    }
    const xmlNode *channel = find_channel(root);
    *format = is_named(root, "rss")                     ? FEED_RSS_2
              : text_equal(xml_ns(channel), NS_RSS_090) ? FEED_RSS_090
                                                        : FEED_RSS_1;
    return channel && is_named(root, "rss rdf");
}

static struct scope scope_within(struct arena *arena, const xmlNode *node,
                                 const struct scope *outer)
{
    const char *lang = xml_attr_ns(arena, node, NS_XML, "lang");
    return (struct scope){field_base(arena, node, &outer->base), lang ? lang : outer->lang};
}

/* Makes the element mean the same wherever it is served from. */
static void pin_scope(xmlNode *element, const struct scope *scope)
{
    xmlNs *xml = xmlSearchNs(element->doc, element, BAD_CAST "xml");
    xmlSetNsProp(element, xml, BAD_CAST "base", BAD_CAST scope->base.text);
    if (scope->lang)
        xmlSetNsProp(element, xml, BAD_CAST "lang", BAD_CAST scope->lang);
}

/* Items */

static bool is_item(const xmlNode *node, enum feed_format format)
{
    if (!is_named(node, feed_is_atom(format) ? "entry" : "item"))
        return false;
    return field_is_core(node) || str_among(str_of(xml_ns(node)), NS_RSS_1 " " NS_RSS_090);
}

static bool add_item(struct reader *reader, xmlNode *element, const struct scope *scope)
{
    struct arena *arena = reader->arena;
    struct feed *feed = reader->feed;
    if (feed->count == FEED_MAX_ITEMS)
        return FAIL(reader->err, "the feed has more items than the limit of %d", FEED_MAX_ITEMS);
    pin_scope(element, scope);
    struct feed_item item = {
        .id = field_id(arena, element),
        .title = field_title(arena, element),
        .link = field_link(arena, element, &scope->base),
        .related = field_related(arena, element, &scope->base),
        .date = field_date(arena, element),
        .format = feed->format,
        .xml = fragment_write(arena, element),
    };
    size_t size = history_item_size(&item);
    if (size > reader->room)
        return FAIL(reader->err, "the feed's items expand to many times its size");
    reader->room -= size;
    feed->items = arena_extend(arena, feed->items, feed->count, sizeof item);
    feed->items[feed->count++] = item;
    return true;
}

/* Also removes the blank text before it, so that the frame does not vary with the items. */
static void remove_element(xmlNode *element)
{
    if (element->prev && xmlIsBlankNode(element->prev))
        xml_remove(element->prev);
    xml_remove(element);
}

/* Items belong in the channel or beside it, depending on the format; feeds get it wrong, wrap
 * them in <items>, or leave an element open before them. */
static bool take_items(struct reader *reader, xmlNode *parent, const struct scope *outer)
{
    for (xmlNode *child = xml_first(parent), *next; child; child = next) {
        next = xml_next(child);
        bool item = is_item(child, reader->feed->format);
        if (!item && !xml_first(child))
            continue;
        struct scope scope = scope_within(reader->arena, child, outer);
        if (!(item ? add_item(reader, child, &scope) : take_items(reader, child, &scope)))
            return false;
        if (item)
            remove_element(child);
    }
    return true;
}

/* The frame */

/* Leaves the end tag of the items' parent last, or in RSS 2.0 last but one, for render.c. */
static struct str write_frame(struct arena *arena, xmlNode *root, xmlNode *channel,
                              enum feed_format format)
{
    if (format == FEED_RSS_1 && field_child(channel, "items"))
        remove_element(field_child(channel, "items"));
    if (format == FEED_RSS_2) {
        xmlUnlinkNode(channel);
        xmlAddChild(root, channel);
    }
    xmlAddChild(format == FEED_RSS_2 ? channel : root,
                must(xmlNewDocText(root->doc, BAD_CAST "\n")));
    return fragment_write(arena, root);
}

bool feed_parse(struct arena *arena, struct str bytes, const char *charset, const struct url *base,
                struct feed *feed, struct error *err)
{
    *feed = (struct feed){.title = "", .link = ""};
    xmlDoc *doc = mend_and_parse(arena, &(struct xml_source){bytes, charset, NULL}, err);
    if (!doc)
        return false;
    xmlNode *root = xmlDocGetRootElement(doc);
    if (!find_format(arena, root, &feed->format))
        return FAIL(err, "this <%s> is neither an RSS channel nor an Atom feed", xml_name(root));

    struct url start = *base;
    start.text = text_scrub(arena, str_of(base->text));
    struct scope scope = scope_within(arena, root, &(struct scope){.base = start});
    struct reader reader = {arena, feed, 8 * bytes.len + ((size_t)16 << 20), err};
    if (!take_items(&reader, root, &scope))
        return false;

    xmlNode *channel = feed_is_atom(feed->format) ? root : find_channel(root);
    struct url channel_base =
        channel == root ? scope.base : field_base(arena, channel, &scope.base);
    feed->title = field_title(arena, channel);
    feed->link = field_link(arena, channel, &channel_base);
    feed->ttl = field_ttl(arena, channel);
    pin_scope(root, &scope);
    feed->frame = write_frame(arena, root, channel, feed->format);
    return true;
}
