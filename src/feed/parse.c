/* Splits a document into its items and the frame around them. */
#include "feed/feed.h"

#include "base/text.h"
#include "feed/fields.h"
#include "feed/fragment.h"
#include "feed/history.h"
#include "feed/mend.h"
#include "feed/namespaces.h"
#include "feed/relative.h"

struct reader {
    struct arena *arena;
    struct feed *feed;
    const char *ns; /* the channel's */
    size_t room;    /* for items: each repeats its base and namespaces, which could multiply */
    struct error *err;
};

/* What an element inherits. */
struct scope {
    struct url base;
    const char *lang;  /* or NULL */
    bool has_own_base; /* the document gives it */
};

static xmlNode *find_channel(xmlNode *root)
{
    XML_EACH (child, root)
        if (field_is_named(child, "channel"))
            return child;
    return NULL;
}

static bool find_format(struct arena *arena, xmlNode *root, enum feed_format *format)
{
    if (field_is_named(root, "feed")) {
        struct str ns = str_of(xml_ns(root));
        bool old = ns.len ? str_has_any(ns, "purl.org")
                          : str_starts(str_of(field_attr(arena, root, "version")), "0.");
        *format = old ? FEED_ATOM_03 : FEED_ATOM_1;
        return !ns.len || str_has_any(ns, "/atom");
    }
    const xmlNode *channel = find_channel(root);
    *format = field_is_named(root, "rss")               ? FEED_RSS_2
              : text_equal(xml_ns(channel), NS_RSS_090) ? FEED_RSS_090
                                                        : FEED_RSS_1;
    return *format == FEED_RSS_2 || (channel && field_is_named(root, "rdf"));
}

static struct scope scope_within(struct arena *arena, const xmlNode *node,
                                 const struct scope *outer)
{
    const char *lang = xml_attr_ns(arena, node, NS_XML, "lang");
    return (struct scope){field_base(arena, node, &outer->base), lang ? lang : outer->lang,
                          outer->has_own_base || xml_attr_ns(arena, node, NS_XML, "base")};
}

/* Makes the element mean the same wherever it is served from. A base is given only where it is
 * needed, since some readers resolve IDs against it too. */
static void pin_scope(struct arena *arena, xmlNode *element, const struct scope *scope)
{
    xmlNs *xml = xmlSearchNs(element->doc, element, BAD_CAST "xml");
    if (scope->has_own_base || relative_reference_in(arena, element))
        xmlSetNsProp(element, xml, BAD_CAST "base", BAD_CAST scope->base.text);
    if (scope->lang)
        xmlSetNsProp(element, xml, BAD_CAST "lang", BAD_CAST scope->lang);
}

/* Items */

/* An extension may have elements of the same name. */
static bool is_item(const struct reader *reader, const xmlNode *node)
{
    bool atom = feed_is_atom(reader->feed->format);
    const char *ns = xml_ns(node);
    return field_is_named(node, atom ? "entry" : "item") &&
           (!*ns || text_equal(ns, reader->ns) ||
            str_among(str_of(ns), atom ? NS_ATOM_1 : NS_RSS_1 " " NS_RSS_090));
}

static struct feed_item read_item(struct arena *arena, xmlNode *element, const struct scope *scope)
{
    struct arena scratch = {0};
    pin_scope(&scratch, element, scope);
    struct feed_item item = {
        .id = arena_text(arena, str_of(field_id(&scratch, element))),
        .title = arena_text(arena, str_of(field_title(&scratch, element))),
        .link = arena_text(arena, str_of(field_link(&scratch, element, &scope->base))),
        .date = field_date(&scratch, element),
        .xml = arena_copy(arena, fragment_write(&scratch, element)),
    };
    struct words related = field_related(&scratch, element, &scope->base);
    for (size_t i = 0; i < related.count; i++)
        words_add(arena, &item.related, arena_text(arena, str_of(related.items[i])));
    arena_free(&scratch);
    return item;
}

static bool add_item(struct reader *reader, xmlNode *element, const struct scope *scope)
{
    struct arena *arena = reader->arena;
    struct feed *feed = reader->feed;
    if (feed->count == FEED_MAX_ITEMS)
        return FAIL(reader->err, "the feed has more items than the limit of %d", FEED_MAX_ITEMS);
    struct feed_item item = read_item(arena, element, scope);
    item.format = feed->format;
    size_t size = history_item_size(&item);
    if (size > reader->room)
        return FAIL(reader->err, "the feed's items expand to many times its size");
    reader->room -= size;
    feed->items = arena_extend(arena, feed->items, feed->count, sizeof item);
    feed->items[feed->count++] = item;
    return true;
}

/* Also removes the text before it, so that the frame does not vary with the items. */
static void remove_element(xmlNode *element)
{
    if (element->prev && element->prev->type == XML_TEXT_NODE)
        xml_remove(element->prev);
    xml_remove(element);
}

/* Items belong in the channel or beside it, depending on the format; feeds get it wrong, wrap
 * them in <items>, or leave an element open before them. */
static bool take_items(struct reader *reader, xmlNode *parent, const struct scope *outer)
{
    for (xmlNode *child = xml_first(parent), *next; child; child = next) {
        next = xml_next(child);
        bool item = is_item(reader, child);
        if (!item && !xml_first(child))
            continue;
        struct arena scratch = {0};
        struct scope scope = scope_within(&scratch, child, outer);
        bool ok = item ? add_item(reader, child, &scope) : take_items(reader, child, &scope);
        arena_free(&scratch);
        if (!ok)
            return false;
        if (item)
            remove_element(child);
    }
    return true;
}

/* The frame */

static xmlNode *find_or_add_channel(xmlNode *root)
{
    xmlNode *channel = find_channel(root);
    return channel ? channel : must(xmlNewChild(root, NULL, BAD_CAST "channel", NULL));
}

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
    *feed = (struct feed){.title = ""};
    xmlDoc *doc = mend_and_parse(arena, &(struct xml_source){bytes, charset, NULL}, err);
    if (!doc)
        return false;
    xmlNode *root = xmlDocGetRootElement(doc);
    if (!find_format(arena, root, &feed->format))
        return FAIL(err, "this <%s> is neither an RSS channel nor an Atom feed", xml_name(root));

    struct url start = *base;
    start.text = text_scrub(arena, str_of(base->text));
    struct scope scope = scope_within(arena, root, &(struct scope){.base = start});
    xmlNode *channel = feed_is_atom(feed->format) ? root : find_or_add_channel(root);
    struct reader reader = {arena, feed, xml_ns(channel), 8 * bytes.len + ((size_t)16 << 20), err};
    if (!take_items(&reader, root, &scope))
        return false;

    feed->title = field_title(arena, channel);
    feed->ttl = field_ttl(arena, channel);
    pin_scope(arena, root, &scope);
    feed->frame = write_frame(arena, root, channel, feed->format);
    return true;
}
