/* Merging, storing and rendering the items of a feed. */
#include "tests/unit/support.h"

#include "base/pack.h"
#include "feed/namespaces.h"
#include "feed/render.h"

#include <string.h>

#define DAY INT64_C(86400000)
#define START (20000 * DAY) /* 4 October 2024 */
#define ITEM(name) "<item><guid>" name "</guid><title>" name "</title></item>"
#define DATED(name, date)                                                                          \
    "<item><guid>" name "</guid><title>" name "</title><pubDate>" date "</pubDate></item>"
#define SHARING(name) "<item><link>/</link><title>" name "</title></item>"

static struct history history;
static struct history_limits limits;
static int64_t now;

static void start(void)
{
    history = (struct history){0};
    limits = (struct history_limits){SIZE_MAX, INT64_MAX, SIZE_MAX};
    now = START;
}

static struct feed parsed(struct str text, const char *url)
{
    struct url base;
    struct feed feed;
    assert_true(url_parse(scratch, url, &base, NULL));
    if (!feed_parse(scratch, text, NULL, &base, &feed, &problem))
        fail_msg("%s", problem.text);
    return feed;
}

/* Returns the titles of the new items, run together. The history passes through its stored form. */
static const char *merge_document(const char *text)
{
    struct feed feed = parsed(str_of(text), "http://news.test/a/feed");
    struct feed_items fresh = history_merge(scratch, &history, &feed, now, limits);
    assert_int_equal(history_decode(scratch, history_encode(scratch, &history), &history), SEAL_OK);
    const char *titles = "";
    for (size_t i = 0; i < fresh.count; i++)
        titles = FORMAT("%s%s", titles, fresh.items[i]->title);
    return titles;
}

static const char *merge(const char *items)
{
    return merge_document(FORMAT("<rss version='2.0'><channel>%s</channel></rss>", items));
}

static struct feed rendered(size_t count, int64_t max_age)
{
    struct str body = history_render(scratch, &history, count, max_age, now).body;
    parse_xml(text_of(body)); /* strictly */
    return parsed(body, "http://proxy.test/");
}

static const char *shown(size_t count, int64_t max_age)
{
    struct feed feed = rendered(count, max_age);
    const char *titles = "";
    for (size_t i = 0; i < feed.count; i++)
        titles = FORMAT("%s%s", titles, feed.items[i].title);
    return titles;
}

static const char *all(void)
{
    return shown(SIZE_MAX, -1);
}

TEST(items_accumulate_and_edits_replace_them)
{
    start();
    assert_string_equal(all(), "");
    assert_string_equal(merge(ITEM("b") ITEM("a")), "ba");
    now += DAY;
    assert_string_equal(merge(ITEM("c") "<item><guid>b</guid><title>B</title></item>"), "c");
    assert_string_equal(all(), "cBa");
    assert_int_equal(history.entries[1].first_seen, START);
    assert_string_equal(merge(ITEM("a")), "");
    assert_string_equal(all(), "acB");
}

TEST(a_feed_keeps_its_order_but_the_newest_are_found)
{
    start();
    assert_string_equal(merge(DATED("a", "2001") DATED("b", "2002") DATED("c", "2003")), "cba");
    assert_string_equal(all(), "abc");
    assert_string_equal(shown(2, -1), "bc");
    merge(DATED("d", "2004"));
    assert_string_equal(all(), "dcba");
}

TEST(items_that_share_an_id_stay_apart)
{
    start();
    merge(SHARING("a"));
    assert_string_equal(merge(SHARING("b") SHARING("a")), "b");
    assert_string_equal(merge(SHARING("c") "<item><link>/</link><title>b</title><new/></item>"),
                        "c");
    assert_string_equal(merge(SHARING("d")), "d");
    assert_string_equal(all(), "dcba");
}

TEST(age_counts_from_leaving_the_feed)
{
    start();
    limits.age = 2 * DAY;
    merge(DATED("b", "2005") DATED("a", "2004"));
    now += 9 * DAY;
    merge(DATED("b", "2005"));
    now += 2 * DAY;
    merge(DATED("b", "2005"));
    assert_string_equal(all(), "ba");
    now++;
    merge(DATED("b", "2005"));
    assert_string_equal(all(), "b");
}

TEST(count_and_bytes_drop_departed_items_first)
{
    start();
    limits.count = 3;
    merge(DATED("d", "2004") DATED("c", "2003"));
    merge(DATED("b", "2002") DATED("a", "2001"));
    assert_string_equal(all(), "bad");
    limits.bytes = history_item_size(&history.entries[0].item);
    assert_string_equal(merge(DATED("x", "2001") DATED("y", "2002")), "y");
    assert_string_equal(merge(DATED("x", "2001") DATED("y", "2002")), "");
    assert_string_equal(all(), "y");
}

TEST(max_age_goes_by_first_sighting_without_a_past_date)
{
    start();
    merge(DATED("f", "2099") ITEM("u") DATED("r", "2024-10-03") DATED("o", "2005"));
    now += DAY;
    assert_string_equal(shown(SIZE_MAX, 2 * DAY), "fur");
    assert_string_equal(shown(SIZE_MAX, DAY), "fu");
    assert_string_equal(shown(SIZE_MAX, DAY - 1), "");
    assert_string_equal(shown(0, -1), "");
}

TEST(items_outlive_the_declarations_around_them)
{
    start();
    merge_document("<rss xmlns:x='urn:one' xml:base='/old/'><channel>"
                   "<item><link>p</link><x:y/></item></channel></rss>");
    merge_document("<rss xmlns:x='urn:two'><channel/><x:after/></rss>");
    struct feed feed = rendered(SIZE_MAX, -1);
    assert_string_equal(feed.items[0].link, "http://news.test/old/p");
    assert_has(text_of(feed.items[0].xml), "xmlns:x=\"urn:one\"");
}

TEST(a_feed_may_change_its_format)
{
    static const char *const documents[] = {
        "<rss><channel><item><guid>urn:0</guid><title>0</title><link>0</link><x:y/>"
        "<description>Text</description><enclosure url='a.mp3'/></item></channel></rss>",
        "<feed xmlns='" NS_ATOM_1 "'><entry><id>urn:1</id><title>1</title><link href='1'/><x:y/>"
        "<content type='xhtml'><div xmlns='urn:x'>Text</div></content></entry></feed>",
        "<rdf:RDF xmlns='" NS_RSS_1 "'><channel/><item rdf:about='urn:2'><title>2</title>"
        "<link>2</link><x:y/><content:encoded>Text</content:encoded></item></rdf:RDF>",
        "<feed xmlns='" NS_ATOM_03 "'><entry><id>urn:3</id><title>3</title><link href='3'/><x:y/>"
        "<summary>Text</summary></entry></feed>",
    };
    start();
    for (size_t round = 0; round < 2 * COUNT(documents); round++) {
        merge_document(documents[round % COUNT(documents)]);
        struct feed feed = rendered(SIZE_MAX, -1);
        assert_int_equal(feed.format, history.format);
        assert_int_equal(feed.count, round < COUNT(documents) ? round + 1 : COUNT(documents));
        for (const struct feed_item *item = feed.items; item < feed.items + feed.count; item++) {
            assert_string_equal(item->id, FORMAT("urn:%s", item->title));
            assert_string_equal(item->link, FORMAT("http://news.test/a/%s", item->title));
            assert_has(text_of(item->xml), "Text");
            assert_has(text_of(item->xml), "<x:y");
            if (*item->title == '0')
                assert_has(text_of(item->xml), "a.mp3");
        }
    }
}

TEST(rss_1_lists_the_items_that_it_shows)
{
    start();
    merge_document("<rdf:RDF xmlns='" NS_RSS_1 "'><channel><items>stale</items></channel>"
                   "<item rdf:about='urn:b'/><item rdf:about='urn:a'/></rdf:RDF>");
    const char *body = text_of(history_render(scratch, &history, 1, -1, now).body);
    assert_has(body, "<items><rdf:Seq><rdf:li rdf:resource=\"urn:b\"/></rdf:Seq></items>");
    assert_lacks(body, "stale");
}

static struct str with_checksum(struct str content)
{
    struct buf out = {0};
    buf_add_str(&out, content);
    pack_u64(&out, hash64(0, content));
    return arena_adopt(scratch, &out);
}

TEST(damage_is_told_from_a_newer_format)
{
    start();
    merge(ITEM("b") "<item><wfw:commentRss>c</wfw:commentRss></item>");
    struct str good = history_encode(scratch, &history);
    for (size_t i = 0; i < good.len; i++) {
        char *bytes = arena_text(scratch, good);
        bytes[i] ^= 2;
        const struct str damaged[] = {str_upto(good, i),
                                      {bytes, good.len},
                                      with_checksum(str_upto(good, i % (good.len - 8)))};
        for (size_t j = 0; j < COUNT(damaged); j++) {
            assert_int_equal(history_decode(scratch, damaged[j], &history), SEAL_DAMAGED);
            assert_int_equal(history.count, 0);
        }
    }
    char *newer = arena_text(scratch, good);
    newer[8]++;
    assert_int_equal(history_decode(scratch, with_checksum((struct str){newer, 16}), &history),
                     SEAL_NEWER);
}

/* Some of 26 items, edited at random; in turn they have a guid, a shared link, or neither. */
static const char *random_items(char *titles)
{
    const char *items = "";
    for (unsigned i = 0, first = random_below(26); i < 26; i++) {
        char name = (char)('a' + (first + i) % 26);
        if (random_below(4))
            continue;
        const char *id = name % 3 == 0   ? FORMAT("<guid>%c</guid>", name)
                         : name % 3 == 1 ? "<link>/</link>"
                                         : "";
        items = FORMAT("%s<item>%s<title>%c</title><views>%u</views></item>", items, id, name,
                       random_below(2));
        *titles++ = name;
    }
    /* Alone under its ID, an item could not be told from an edit of another. */
    *titles++ = '+';
    *titles = '\0';
    return FORMAT("%s" SHARING("+"), items);
}

static void check_random_merge(void)
{
    char titles[32];
    const char *items = random_items(titles), *before = all();
    const char *fresh = merge(items), *after = all();
    assert_true(history.count <= limits.count);
    assert_true(str_starts(str_of(after), text_of(str_upto(str_of(titles), limits.count))));
    for (const char *name = after; *name; name++) {
        assert_null(strchr(name + 1, *name));
        assert_int_equal(strchr(fresh, *name) != NULL, strchr(before, *name) == NULL);
    }
    for (const char *name = before; *name && history.count < limits.count; name++)
        assert_non_null(strchr(after, *name));

    struct str stored = history_encode(scratch, &history);
    now += 1 + random_below(1000);
    assert_string_equal(merge(items), "");
    assert_true(str_equal(history_encode(scratch, &history), stored));
}

TEST(random_merges_lose_and_repeat_nothing)
{
    for (unsigned seed = 1; seed <= 20; seed++) {
        random_seed(seed);
        start();
        limits.count = 3 + random_below(30);
        for (int round = 0; round < 12; round++)
            check_random_merge();
    }
}

TEST(a_feed_may_correct_its_namespace)
{
    start();
    merge_document(
        "<feed xmlns='https://www.w3.org/2005/Atom'><entry><title>a</title></entry></feed>");
    merge_document("<feed xmlns='" NS_ATOM_1 "'><entry><title>b</title></entry></feed>");
    assert_string_equal(all(), "ba");
}

TEST(an_extensions_item_is_not_news)
{
    start();
    assert_string_equal(
        merge(
            "<x:menu xmlns:x='urn:x'><x:item><x:title>Home</x:title></x:item></x:menu>" ITEM("a")),
        "a");
    assert_has(text_of(history.frame), "Home");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(items_accumulate_and_edits_replace_them),
        CASE(a_feed_keeps_its_order_but_the_newest_are_found),
        CASE(items_that_share_an_id_stay_apart),
        CASE(age_counts_from_leaving_the_feed),
        CASE(count_and_bytes_drop_departed_items_first),
        CASE(max_age_goes_by_first_sighting_without_a_past_date),
        CASE(items_outlive_the_declarations_around_them),
        CASE(a_feed_may_change_its_format),
        CASE(rss_1_lists_the_items_that_it_shows),
        CASE(damage_is_told_from_a_newer_format),
        CASE(random_merges_lose_and_repeat_nothing),
        CASE(a_feed_may_correct_its_namespace),
        CASE(an_extensions_item_is_not_news),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
