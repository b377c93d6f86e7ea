/* An RSS or Atom feed, through its history and out again; or OPML. */
#include "tests/fuzz/fuzz.h"

#include "feed/opml.h"
#include "feed/render.h"

static const struct history_limits unlimited = {SIZE_MAX, INT64_MAX, SIZE_MAX};

/* Merging one of these has the items converted to its format. */
static const char *const empty_feeds[] = {
    "<rss version='2.0'><channel/></rss>",
    "<feed xmlns='http://www.w3.org/2005/Atom'/>",
    ("<RDF xmlns='http://www.w3.org/1999/02/22-rdf-syntax-ns#'>"
     "<channel xmlns='http://purl.org/rss/1.0/'/></RDF>"),
};

static bool parse(struct arena *arena, struct str bytes, struct feed *feed)
{
    struct url base = sample_request(arena).url;
    return feed_parse(arena, bytes, NULL, &base, feed, &(struct error){""});
}

static void check_rendering(struct arena *arena, const struct history *history)
{
    struct feed again;
    struct str body = history_render(arena, history, SIZE_MAX, -1, NOW).body;
    CHECK(is_well_formed(arena, body));
    CHECK(parse(arena, body, &again));
    CHECK(again.count == history->count);
}

static void check_history(struct arena *arena, const struct feed *feed)
{
    struct history history = {0}, loaded;
    history_merge(arena, &history, feed, NOW, unlimited);
    check_rendering(arena, &history);

    struct str stored = history_encode(arena, &history);
    CHECK(history_decode(arena, stored, &loaded) == SEAL_OK);
    CHECK(history_merge(arena, &loaded, feed, NOW + 1, unlimited).count == 0);
    CHECK_SAME(history_encode(arena, &loaded), stored);

    struct feed next;
    CHECK(parse(arena, str_of(empty_feeds[stored.len % COUNT(empty_feeds)]), &next));
    history_merge(arena, &loaded, &next, NOW + 2, unlimited);
    CHECK(loaded.count == history.count);
    check_rendering(arena, &loaded);
}

static void check_opml(struct arena *arena, struct outlines outlines)
{
    struct outlines again;
    CHECK(opml_read(arena, opml_write(arena, outlines), "again.opml", &again, NULL));
    CHECK(again.count == outlines.count);
    for (size_t i = 0; i < outlines.count; i++)
        CHECK_SAME(str_of(again.items[i].url), str_of(outlines.items[i].url));
}

void fuzz(struct arena *arena, struct str input)
{
    struct feed feed;
    struct outlines outlines;
    feed_sniff(arena, input);
    if (parse(arena, input, &feed))
        check_history(arena, &feed);
    else if (opml_read(arena, input, "feeds.opml", &outlines, &(struct error){""}))
        check_opml(arena, outlines);
}
