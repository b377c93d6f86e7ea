#include "feed/render.h"

#include "base/text.h"
#include "feed/convert.h"
#include "feed/fields.h"
#include "feed/fragment.h"
#include "feed/namespaces.h"
#include "feed/order.h"

#define EMPTY_FRAME "<rss version=\"2.0\"><channel><title/><link/><description/>\n</channel></rss>"

/* For each entry, whether it is to be shown. */
static bool *choose(struct arena *arena, const struct history *history, size_t count,
                    int64_t max_age, int64_t now)
{
    int64_t *times = arena_alloc(arena, history->count * sizeof(int64_t));
    bool *chosen = arena_alloc(arena, history->count * sizeof(bool));
    for (size_t i = 0; i < history->count; i++)
        times[i] = order_time_of(&history->entries[i], now);
    const size_t *order = order_newest_first(arena, times, history->count);
    for (size_t i = 0; i < history->count && i < count; i++)
        chosen[order[i]] = max_age < 0 || now - times[order[i]] <= max_age;
    return chosen;
}

/* RSS 1.0 lists its items in the channel too. */
static struct str with_contents(struct arena *arena, const struct history *history,
                                const bool *chosen)
{
    xmlNode *root = fragment_read(arena, history->frame);
    xmlNode *channel = xml_child(root, NULL, "channel");
    if (!channel)
        return history->frame;
    xmlNode *items = must(xmlNewChild(channel, NULL, BAD_CAST "items", NULL));
    xmlNode *list = xml_add(items, (struct qname){NS_RDF, "Seq"}, NULL);
    for (size_t i = 0; i < history->count; i++)
        if (chosen[i])
            xml_set_attr(xml_add(list, (struct qname){NS_RDF, "li"}, NULL),
                         (struct qname){NS_RDF, "resource"}, history->entries[i].item.id);
    return fragment_write(arena, root);
}

/* Items go before the last end tag; in RSS 2.0, before the channel's, which precedes it. */
static size_t place_for_items(struct str frame, enum feed_format format)
{
    size_t at = frame.len;
    for (int tags = format == FEED_RSS_2 ? 2 : 1; tags > 0 && at > 0;)
        tags -= frame.ptr[--at] == '<';
    return at;
}

/* The start tag alone will nearly always tell. */
static const char *namespace_of(struct arena *arena, struct str xml)
{
    struct str tag = text_concat(arena, str_upto(xml, str_find(xml, ">")), str_of("/>"));
    const xmlNode *root = fragment_read(arena, tag);
    return xml_ns(root ? root : fragment_read(arena, xml));
}

/* A feed may keep its format but correct its namespace, and readers would skip the old items. */
static bool suits(struct arena *arena, const struct history_entry *entry,
                  const struct history *history, const char *frame_ns)
{
    if (entry->item.format != history->format)
        return false;
    const char *ns = entry->left ? namespace_of(arena, entry->item.xml) : "";
    return !*ns || text_equal(ns, frame_ns) || str_among(str_of(ns), NS_RSS_1 " " NS_RSS_090);
}

static void add_entry(struct buf *out, const struct history_entry *entry,
                      const struct history *history, const char *frame_ns)
{
    struct arena scratch = {0};
    bool native = suits(&scratch, entry, history, frame_ns);
    buf_add_str(out, native ? entry->item.xml : convert_entry(&scratch, entry, history->format));
    buf_add_text(out, "\n");
    arena_free(&scratch);
}

static const char *content_type_of(enum feed_format format)
{
    return feed_is_atom(format)   ? "application/atom+xml; charset=utf-8"
           : format == FEED_RSS_2 ? "application/rss+xml; charset=utf-8"
                                  : "application/rdf+xml; charset=utf-8";
}

struct rendered_feed history_render(struct arena *arena, const struct history *history,
                                    size_t count, int64_t max_age, int64_t now)
{
    const bool *chosen = choose(arena, history, count, max_age, now);
    struct str frame = !history->frame.len             ? str_of(EMPTY_FRAME)
                       : history->format == FEED_RSS_1 ? with_contents(arena, history, chosen)
                                                       : history->frame;
    size_t place = place_for_items(frame, history->format);
    const char *frame_ns = namespace_of(arena, frame);
    struct buf out = {.limit = SIZE_MAX / 4}; /* the history's own limits bound it */
    buf_add_text(&out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    buf_add_str(&out, str_upto(frame, place));
    for (size_t i = 0; i < history->count; i++)
        if (chosen[i])
            add_entry(&out, &history->entries[i], history, frame_ns);
    buf_add_str(&out, str_from(frame, place));
    buf_add_text(&out, "\n");
    return (struct rendered_feed){content_type_of(history->format), arena_adopt(arena, &out)};
}
