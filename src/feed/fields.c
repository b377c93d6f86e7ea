#include "feed/fields.h"

#include "base/hash.h"
#include "feed/date.h"
#include "feed/namespaces.h"
#include "wsdl/words.h"

#include <inttypes.h>
#include <string.h>

#define MINUTE INT64_C(60000)
#define DAY (1440 * MINUTE)
#define MAX_RELATED 16
#define MAX_BASE 2048

bool feed_is_atom(enum feed_format format)
{
    return format == FEED_ATOM_03 || format == FEED_ATOM_1;
}

bool field_is_named(const xmlNode *node, const char *names)
{
    return str_among(str_of(xml_name(node)), names);
}

bool field_is_core(const xmlNode *node)
{
    return !*xml_ns(node) || text_equal(xml_ns(node), xml_ns(node->parent));
}

xmlNode *field_child(const xmlNode *parent, const char *names)
{
    XML_EACH (child, parent)
        if (field_is_named(child, names) && field_is_core(child))
            return child;
    return NULL;
}

/* Namespaces are often misspelt at one end or the other, so a telling part is enough. */
static xmlNode *extension(const xmlNode *parent, const char *ns_parts, const char *name)
{
    XML_EACH (child, parent)
        if (field_is_named(child, name) &&
            (field_is_core(child) || str_has_any(str_of(xml_ns(child)), ns_parts)))
            return child;
    return NULL;
}

static const char *trimmed(struct arena *arena, const char *text)
{
    struct str whole = str_of(text), part = str_trim(whole);
    return part.len == whole.len ? whole.ptr : arena_text(arena, part);
}

const char *field_text(struct arena *arena, const xmlNode *node)
{
    return trimmed(arena, xml_text(arena, node));
}

const char *field_attr(struct arena *arena, const xmlNode *node, const char *name)
{
    for (const xmlAttr *attr = node ? node->properties : NULL; attr; attr = attr->next)
        if (str_is_nocase(str_of((const char *)attr->name), name))
            return field_text(arena, (const xmlNode *)attr);
    return "";
}

const char *field_title(struct arena *arena, const xmlNode *element)
{
    const xmlNode *title = field_child(element, "title");
    return field_text(arena, title ? title : extension(element, "/dc/", "title"));
}

/* Links */

struct url field_base(struct arena *arena, const xmlNode *node, const struct url *outer)
{
    const char *own = trimmed(arena, xml_attr_ns(arena, node, NS_XML, "base"));
    struct url base;
    bool usable = *own && url_resolve(arena, outer, own, &base) && strlen(base.text) <= MAX_BASE;
    return usable ? base : *outer;
}

static const char *reference_in(struct arena *arena, const xmlNode *link)
{
    const char *href = field_attr(arena, link, "href");
    return *href ? href : field_text(arena, link);
}

static const char *resolved(struct arena *arena, const xmlNode *link, const struct url *outer)
{
    const char *reference = reference_in(arena, link);
    if (!*reference)
        return "";
    struct url base = field_base(arena, link, outer), url;
    if (*reference == '#') /* libcurl would drop the last segment */
        return base.text;
    return url_resolve(arena, &base, reference, &url) ? url.text : "";
}

static bool is_link(const xmlNode *node)
{
    return field_is_named(node, "link") &&
           (field_is_core(node) || str_has_any(str_of(xml_ns(node)), "/atom"));
}

static bool names_a_feed(struct arena *arena, const xmlNode *link)
{
    return str_has_any(str_of(field_attr(arena, link, "type")), "rss atom rdf /xml");
}

/* The format's own link to a web page; failing that, the next best. */
static xmlNode *find_link(struct arena *arena, const xmlNode *element)
{
    xmlNode *best = NULL;
    int best_rank = 0;
    XML_EACH (child, element) {
        struct str rel = str_of(is_link(child) ? field_attr(arena, child, "rel") : "none");
        if ((rel.len && !str_is_nocase(rel, "alternate")) || !*reference_in(arena, child))
            continue;
        struct str type = str_of(field_attr(arena, child, "type"));
        int rank = 1 + field_is_core(child) + (!type.len || str_has_any(type, "html") ? 2 : 0);
        if (rank > best_rank) {
            best = child;
            best_rank = rank;
        }
    }
    return best;
}

/* Many guids that claim to be permalinks are only numbers, so one must look like a URL. */
static xmlNode *find_permalink(struct arena *arena, const xmlNode *element)
{
    xmlNode *guid = field_child(element, "guid id");
    bool denied = str_is_nocase(str_of(field_attr(arena, guid, "isPermaLink")), "false");
    struct str text = str_of(field_text(arena, guid));
    return !denied && str_among(str_cut(&text, ":"), "http https") && text.len ? guid : NULL;
}

const char *field_link(struct arena *arena, const xmlNode *element, const struct url *base)
{
    const xmlNode *link = find_link(arena, element);
    return resolved(arena, link ? link : find_permalink(arena, element), base);
}

static bool is_related(struct arena *arena, const xmlNode *node)
{
    if (!is_link(node))
        return field_is_named(node, "commentRss");
    struct str rel = str_of(field_attr(arena, node, "rel"));
    /* RFC 4685: replies are a feed unless the type says otherwise, as WordPress's pages do. */
    if (str_is_nocase(rel, "replies") && !*field_attr(arena, node, "type"))
        return true;
    return str_among(rel, "replies related") && names_a_feed(arena, node);
}

struct words field_related(struct arena *arena, const xmlNode *element, const struct url *base)
{
    struct words urls = {0};
    size_t tried = 0;
    XML_EACH (child, element) {
        if (!is_related(arena, child) || ++tried > MAX_RELATED)
            continue;
        const char *url = resolved(arena, child, base);
        if (*url && !words_have(urls, url))
            words_add(arena, &urls, url);
    }
    return urls;
}

/* IDs */

static const char *stated_id(struct arena *arena, const xmlNode *element)
{
    const char *guid = field_text(arena, field_child(element, "guid"));
    if (!*guid)
        guid = field_text(arena, extension(element, "/atom", "id"));
    return *guid ? guid : field_attr(arena, element, "about");
}

const char *field_id(struct arena *arena, const xmlNode *element)
{
    const char *guid = stated_id(arena, element);
    if (*guid)
        return guid;
    /* Not the resolved link: that has no fragment, and changes when the feed moves. */
    const char *link = reference_in(arena, find_link(arena, element));
    if (*link)
        return link;
    /* Not the whole element, in which dates and counts of comments come and go. */
    const char *texts[] = {
        field_title(arena, element),
        field_text(arena, field_child(element, "description summary")),
        field_text(arena, extension(element, "/content", "encoded content")),
        field_attr(arena, field_child(element, "enclosure"), "url"),
    };
    uint64_t hash = 0;
    for (size_t i = 0; i < COUNT(texts); i++)
        hash = hash64(hash, str_of(texts[i]));
    return arena_printf(arena, "urn:soapdish:item:%016" PRIx64, hash);
}

/* Times */

int64_t field_date(struct arena *arena, const xmlNode *element)
{
    static const char *const names[] = {"pubDate", "published", "issued",  "date",
                                        "created", "updated",   "modified"};
    int64_t date = 0;
    for (size_t i = 0; i < COUNT(names) && !date; i++)
        date = feed_date(field_text(arena, extension(element, "/dc/ /atom", names[i])));
    return date;
}

static int64_t whole_number(struct arena *arena, const xmlNode *node)
{
    uint64_t value;
    bool valid = str_to_u64(str_of(field_text(arena, node)), &value) && value <= INT32_MAX;
    return valid ? (int64_t)value : 0;
}

int64_t field_ttl(struct arena *arena, const xmlNode *channel)
{
    static const struct {
        const char *name;
        int64_t length;
    } periods[] = {
        {"hourly", 60 * MINUTE}, {"daily", DAY},        {"weekly", 7 * DAY},
        {"monthly", 30 * DAY},   {"yearly", 365 * DAY},
    };
    int64_t minutes = whole_number(arena, field_child(channel, "ttl"));
    if (minutes)
        return minutes * MINUTE;
    const char *period = field_text(arena, extension(channel, "syndication", "updatePeriod"));
    int64_t frequency = whole_number(arena, extension(channel, "syndication", "updateFrequency"));
    if (!*period && frequency)
        period = "daily";
    for (size_t i = 0; i < COUNT(periods); i++)
        if (str_is_nocase(str_of(period), periods[i].name))
            return periods[i].length / (frequency ? frequency : 1);
    return 0;
}
