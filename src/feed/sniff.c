#include "feed/feed.h"

#include "base/text.h"
#include "feed/namespaces.h"
#include "feed/prolog.h"

/* The names sought are ASCII, so dropping the zeros serves for UTF-16 and UTF-32. */
static struct str narrowed(struct arena *arena, struct str bytes)
{
    size_t mark_len, len = 0;
    const char *encoding = text_detect_encoding(bytes, &mark_len);
    bytes = str_from(bytes, mark_len);
    if (!encoding || text_equal(encoding, "UTF-8"))
        return bytes;
    char *text = arena_alloc(arena, bytes.len + 1);
    for (size_t i = 0; i < bytes.len; i++)
        if (bytes.ptr[i])
            text[len++] = bytes.ptr[i];
    return (struct str){text, len};
}

/* The namespace that `tag` declares for the prefix of `name`. */
static struct str declared_for(const struct tag *tag, struct str name)
{
    size_t colon = str_find(name, ":");
    struct str prefix = str_upto(name, colon < name.len ? colon : 0), rest = tag->attributes;
    for (struct tag_attribute attribute; tag_attribute(&rest, &attribute);)
        if (str_starts(attribute.name, "xmlns") &&
            str_equal(str_from(attribute.name, sizeof "xmlns"), prefix))
            return attribute.value;
    return str_of("");
}

/* For a root that other vocabularies use too: whether its first child is one of `names`. */
static enum xml_sniff by_first_child(struct str content, const char *names)
{
    struct prolog child;
    enum xml_sniff found = prolog_scan(content, &child);
    if (found != XML_SNIFF_FOUND || str_among(tag_local_name(child.root.name), names))
        return found;
    return XML_SNIFF_NOT_XML;
}

static enum xml_sniff by_root(const struct tag *root, struct str content)
{
    struct str name = tag_local_name(root->name);
    if (str_is_nocase(name, "rss"))
        return XML_SNIFF_FOUND;
    if (str_is_nocase(name, "rdf"))
        return str_among(declared_for(root, str_of("")), NS_RSS_1 " " NS_RSS_090)
                   ? XML_SNIFF_FOUND
                   : by_first_child(content, "channel");
    if (!str_is_nocase(name, "feed"))
        return XML_SNIFF_NOT_XML;
    struct str ns = declared_for(root, root->name);
    if (!ns.len)
        return by_first_child(content, "title id link updated modified author generator entry");
    return str_has_any(ns, "w3.org/2005/atom purl.org/atom/") ? XML_SNIFF_FOUND : XML_SNIFF_NOT_XML;
}

enum xml_sniff feed_sniff(struct arena *arena, struct str start)
{
    if (start.len < 4 && !(start.len && (start.ptr[0] == '{' || start.ptr[0] == '[')))
        return XML_SNIFF_MORE; /* too short to show its encoding */
    struct str text = narrowed(arena, str_upto(start, FEED_SNIFF_LIMIT));
    struct prolog prolog;
    enum xml_sniff found = prolog_scan(text, &prolog);
    if (found == XML_SNIFF_FOUND)
        found = by_root(&prolog.root, str_from(text, prolog.len + prolog.root.len));
    return found == XML_SNIFF_MORE && start.len >= FEED_SNIFF_LIMIT ? XML_SNIFF_NOT_XML : found;
}
