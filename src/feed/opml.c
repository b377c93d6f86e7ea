#include "feed/opml.h"

#include "base/map.h"
#include "base/text.h"
#include "feed/fields.h"
#include "feed/mend.h"

/* Browsers handed feeds to readers as feed://host/path and feed:https://host/path. */
static const char *without_feed_scheme(struct arena *arena, const char *url)
{
    struct str rest = str_of(url), scheme = str_cut(&rest, ":");
    if (!str_among(scheme, "feed feeds") || !rest.len)
        return url;
    struct str inner = str_starts(rest, "//") ? str_from(rest, 2) : rest;
    if (str_starts_nocase(inner, "http://") || str_starts_nocase(inner, "https://"))
        return inner.ptr;
    return arena_printf(arena, "http%s://%s", str_is_nocase(scheme, "feeds") ? "s" : "", inner.ptr);
}

static struct outline read_outline(struct arena *arena, const xmlNode *node)
{
    const char *title = field_attr(arena, node, "title");
    return (struct outline){without_feed_scheme(arena, field_attr(arena, node, "xmlUrl")),
                            *title ? title : field_attr(arena, node, "text")};
}

bool opml_read(struct arena *arena, struct str bytes, const char *path, struct outlines *outlines,
               struct error *err)
{
    *outlines = (struct outlines){0};
    xmlDoc *doc = mend_and_parse(arena, &(struct xml_source){.bytes = bytes, .path = path}, err);
    if (!doc)
        return false;
    xmlNode *root = xmlDocGetRootElement(doc);
    if (!field_is_named(root, "opml"))
        return FAIL(err, "%s:%ld: this is not OPML: the root element is <%s>, not <opml>", path,
                    xml_line(root), xml_name(root));
    struct map seen = {0};
    for (xmlNode *node = root; node; node = xml_following(node, root)) {
        struct outline outline = read_outline(arena, node);
        struct str url = str_of(outline.url);
        if (!url.len || map_get(&seen, url))
            continue;
        map_put(&seen, url, node);
        outlines->items = arena_extend(arena, outlines->items, outlines->count, sizeof outline);
        outlines->items[outlines->count++] = outline;
    }
    map_clear(&seen, NULL);
    return true;
}

static void add_attribute(struct arena *arena, struct buf *out, const char *name, const char *value)
{
    xmlChar *escaped = must(xmlEncodeSpecialChars(NULL, BAD_CAST text_scrub(arena, str_of(value))));
    buf_printf(out, " %s=\"%s\"", name, (const char *)escaped);
    xmlFree(escaped);
}

struct str opml_write(struct arena *arena, struct outlines outlines)
{
    struct buf out = {0};
    buf_add_text(&out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
                       "<opml version=\"2.0\">\n"
                       "  <head><title>soapdish feeds</title></head>\n"
                       "  <body>\n");
    for (size_t i = 0; i < outlines.count; i++) {
        const struct outline *outline = &outlines.items[i];
        bool titled = str_of(outline->title).len;
        buf_add_text(&out, "    <outline type=\"rss\"");
        add_attribute(arena, &out, "text", titled ? outline->title : outline->url);
        if (titled)
            add_attribute(arena, &out, "title", outline->title);
        add_attribute(arena, &out, "xmlUrl", outline->url);
        buf_add_text(&out, "/>\n");
    }
    buf_add_text(&out, "  </body>\n</opml>\n");
    return arena_adopt(arena, &out);
}
