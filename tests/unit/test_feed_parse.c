/* Recognising and reading feeds, good and bad. */
#include "tests/unit/support.h"

#include "base/clock.h"
#include "feed/date.h"
#include "feed/feed.h"
#include "feed/namespaces.h"

#include <string.h>

#define RSS(items) "<rss version='2.0'><channel><title>News</title>" items "</channel></rss>"
#define TITLED(title) RSS("<item><title>" title "</title></item>")
#define RDF(ns, content) "<rdf:RDF xmlns:rdf='" NS_RDF "' xmlns='" ns "'>" content "</rdf:RDF>"
#define DECLARED(encoding) "<?xml version='1.0' encoding='" encoding "'?>"

static struct feed feed;

static bool parse_bytes(struct str bytes, const char *charset)
{
    struct url base;
    assert_true(url_parse(scratch, "http://news.test/a/feed", &base, NULL));
    return feed_parse(scratch, bytes, charset, &base, &feed, &problem);
}

static bool parse(const char *text)
{
    return parse_bytes(str_of(text), NULL);
}

static const struct feed_item *first_item(struct str bytes, const char *charset)
{
    if (!parse_bytes(bytes, charset))
        fail_msg("%s", problem.text);
    assert_true(feed.count > 0);
    return &feed.items[0];
}

static const struct feed_item *item_of(const char *text)
{
    return first_item(str_of(text), NULL);
}

TEST(feeds_are_sniffed_from_any_beginning)
{
    const struct str feeds[] = {
        BYTES("\n\n<?xml version='1.0'?><?xml-stylesheet href='a'?><!-- <html> --><rss>"),
        BYTES("<!DOCTYPE rss [<!ENTITY a '>'><!-- it's -->]><rss version='0.91'>"),
        BYTES("\xef\xbb\xbf\xef\xbb\xbf<a:feed xmlns:a='" NS_ATOM_1 "'>"),
        BYTES("<br />\n<b>Warning</b>: no such file in <b>a.php</b><br />\n<rss>"),
        BYTES("<feed version='0.3' xmlns='" NS_ATOM_03 "'>"),
        BYTES("<rdf:RDF xmlns='" NS_RSS_090 "'>"),
        BYTES("<rdf:RDF xmlns:r='" NS_RSS_1 "'> <r:channel>"),
        encoded(DECLARED("UTF-16") "<rss>", "UTF-16"),
        encoded(" <rss>", "UTF-16BE"),
    };
    for (size_t i = 0; i < COUNT(feeds); i++) {
        assert_int_equal(feed_sniff(scratch, feeds[i]), XML_SNIFF_FOUND);
        for (size_t len = 0; len < feeds[i].len; len++)
            assert_int_not_equal(feed_sniff(scratch, str_upto(feeds[i], len)), XML_SNIFF_NOT_XML);
    }
    assert_int_equal(feed_sniff(scratch, str_of("debug 1<?xml?><rss>")), XML_SNIFF_FOUND);
}

TEST(other_content_is_refused_at_once)
{
    const char *const others[] = {
        "<!DOCTYPE html",
        "<html>",
        "{",
        "[\"<?xml?><rss>\"]",
        "\x89PNG\r\n\x1a\n",
        "data: 1\n\n",
        "var a = '<rss>';",
        "<feed xmlns='urn:cattle'>",
        "<feed><price>",
        RDF("urn:people", "<Person>"),
        FORMAT("<!--%s", repeated("x", FEED_SNIFF_LIMIT)),
    };
    for (size_t i = 0; i < COUNT(others); i++)
        assert_int_equal(feed_sniff(scratch, str_of(others[i])), XML_SNIFF_NOT_XML);
}

TEST(rss_is_read)
{
    const struct feed_item *item = item_of(
        RSS("<link>/</link><ttl>30</ttl><item><media:title>No</media:title><title> One </title>"
            "<link>1.html#top</link><guid>g</guid><pubDate>1 Jan 1971 00:00 GMT</pubDate>"
            "<wfw:commentRss>1/comments</wfw:commentRss></item>"));
    assert_string_equal(feed.title, "News");
    assert_int_equal(feed.ttl, 30 * 60000);
    assert_string_equal(item->id, "g");
    assert_string_equal(item->title, "One");
    assert_string_equal(item->link, "http://news.test/a/1.html");
    assert_int_equal(item->date, INT64_C(365) * 86400000);
    assert_int_equal(item->related.count, 1);
    assert_string_equal(item->related.items[0], "http://news.test/a/1/comments");

    item = item_of(RDF(NS_RSS_1, "<channel><sy:updatePeriod>hourly</sy:updatePeriod>"
                                 "<sy:updateFrequency>2</sy:updateFrequency></channel>"
                                 "<item rdf:about='urn:1'><dc:date>1971</dc:date></item>"));
    assert_int_equal(feed.ttl, 30 * 60000);
    assert_string_equal(item->id, "urn:1");
    assert_int_equal(item->date, INT64_C(365) * 86400000);
}

TEST(atom_is_read_with_its_base_and_language)
{
    const struct feed_item *item =
        item_of("<feed xmlns='" NS_ATOM_1 "' xml:base='/b/' xml:lang='cy'><entry xml:base='c/'>"
                "<source><id>no</id></source><id>urn:1</id><link rel='edit' href='edit'/>"
                "<link type='application/pdf' href='pdf'/><link href='page'/>"
                "<link rel='replies' type='text/html' href='talk'/><link rel='replies' href='r'/>"
                "<link rel='related' href='other'/>"
                "<link rel='related' type='application/rss+xml' href='more'/></entry></feed>");
    assert_string_equal(item->id, "urn:1");
    assert_string_equal(item->link, "http://news.test/b/c/page");
    assert_int_equal(item->related.count, 2);
    assert_string_equal(item->related.items[1], "http://news.test/b/c/more");
    assert_has(text_of(item->xml), "xml:base=\"http://news.test/b/c/\" xml:lang=\"cy\"");
    assert_has(text_of(item->xml), NS_ATOM_1);
}

TEST(only_an_item_with_a_relative_reference_is_given_a_base)
{
    const char *absolute = "<rss><channel><item><guid>7</guid><link>http://a/</link><description>"
                           "&lt;a href='mailto:b'>, &lt;img src='http://a/c'></description></item>"
                           "</channel></rss>";
    assert_lacks(text_of(item_of(absolute)->xml), "xml:base");
    assert_has(text_of(item_of(replaced(absolute, "http://a/c", "/c?d=e:f"))->xml), "xml:base");
    assert_has(text_of(item_of(replaced(absolute, ">http://a/<", ">g<"))->xml), "xml:base");
}

TEST(ids_and_links_stand_in_for_each_other)
{
    assert_string_equal(item_of(RSS("<item><guid/><link>/p#2</link></item>"))->id, "/p#2");
    assert_string_equal(item_of(RSS("<item><guid>http://b.test/</guid></item>"))->link,
                        "http://b.test/");
    assert_string_equal(item_of(RSS("<item><guid>7</guid></item>"))->link, "");
    assert_string_equal(item_of(RSS("<item><link>file:///etc/motd</link></item>"))->link, "");
    const char *id = item_of(TITLED("a"))->id;
    assert_string_equal(item_of(RSS("<item><title>a</title><views>2</views></item>"))->id, id);
    assert_string_not_equal(item_of(TITLED("b"))->id, id);
}

TEST(labels_yield_to_the_bytes)
{
    static const struct {
        const char *title, *actual, *declared, *sent;
    } cases[] = {
        {"“café”", "CP1252", "ISO-8859-1", NULL},
        {"“café”", "CP1252", "UTF-8", "utf-8"},
        {"“café”", "UTF-8", "ISO-8859-1", "iso-8859-1"},
        {"“café”", "UTF-8", "UTF-16", "nonsense"},
        {"“café”", "UTF-16", "UTF-8", "iso-8859-1"},
        {"朱镕基", "GBK", "gb2312", NULL},
        {"Новости", "CP1251", "windows-1251", "iso-8859-1"},
        {"Новости", "KOI8-R", "windows-1251", "koi8-r"},
        {"ニュース", "ISO-2022-JP", "iso-2022-jp", NULL},
        {"Сегодня в стране отмечают день города", "CP1251", "UTF-8", NULL},
        {"Сегодня в стране отмечают день города", "KOI8-R", "", NULL},
        {"今日はとてもいい天気になりました", "CP932", "", NULL},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        const char *text = FORMAT(DECLARED("%s") TITLED("%s"), cases[i].declared, cases[i].title);
        assert_string_equal(first_item(encoded(text, cases[i].actual), cases[i].sent)->title,
                            cases[i].title);
    }
    assert_string_equal(item_of(TITLED("né \x93"))->title, "né “");
}

TEST(dates_are_read_in_any_spelling)
{
    static const char *const spellings[] = {
        "Sat, 05 Mar 2005 14:30:00 GMT",
        "Mon,5 March 05 9:30 EST",
        "5 Mar 2005 15:30:00 +01:00",
        "05 Mar 2005 06:30:00 GMT-0800 (PST)",
        "Sat Mar  5 15:30:00 CET 2005",
        "March 5th, 2005 - 2:30 pm",
        "2005-03-05T20:00:00.123+05:30",
        "2005-03-05 14:30:00Z",
        "20050305T143000Z",
        "2005/3/5 14:30",
        "3/5/2005 2:30:00 PM",
        "05.03.2005 14:30",
        "Sáb, 05 Mar 2005 11:30:00 -0300",
        "05-Mar-2005 14:30",
        "2005年3月5日 14:30",
        "1110033000",
    };
    for (size_t i = 0; i < COUNT(spellings); i++)
        if (!text_equal(time_as_iso(feed_date(spellings[i])).text, "2005-03-05T14:30:00Z"))
            fail_msg("%s: %s", spellings[i], time_as_iso(feed_date(spellings[i])).text);
    assert_string_equal(time_as_iso(feed_date("mar, 7 déc 99")).text, "1999-12-07T00:00:00Z");
    const char *const undated[] = {"", "soon", "0001-01-01T00:00:00", "2005-13-01", "12:30"};
    for (size_t i = 0; i < COUNT(undated); i++)
        assert_int_equal(feed_date(undated[i]), 0);
}

TEST(careless_text_is_mended)
{
    static const char *const cases[][2] = {
        {TITLED("R&D &eacute;&apos; &what; a < b ]]>"), "R&D é' &what; a < b ]]>"},
        {TITLED("a\x01&#2;b\fc&#xD83D;&#xDE00;"), "ab c😀"},
        {TITLED("<![CDATA[&eacute;<b>\x02]]\x02>]]>"), "&eacute;<b>]] >"},
        {TITLED("a<!-- -- -->b <me@news.test>"), "ab <me@news.test>"},
        {"Notice: oops\n" DECLARED("UTF-8") TITLED("a") "<script>&", "a"},
        {"<!DOCTYPE rss SYSTEM 'rss-0.91.dtd' [<!ENTITY me 'M&eacute;'>]>" TITLED("&me;"), "Mé"},
        {"<RSS><Item><TITLE>a</title></Item></RSS>", "a"},
    };
    for (size_t i = 0; i < COUNT(cases); i++)
        assert_string_equal(item_of(cases[i][0])->title, cases[i][1]);
}

TEST(loose_html_stays_within_its_item)
{
    const struct feed_item *item =
        item_of(RSS("<item><description>a<br>b<p align=left x x>c</i></description></item>"
                    "<item><title><a href=\"x></title></item><item><a b=\">\"/></item>"));
    assert_int_equal(feed.count, 3);
    assert_has(text_of(item->xml), "a<br/>b<p align=\"left\" x=\"\">c</p></description>");
}

TEST(a_document_that_is_cut_off_is_refused)
{
    struct str whole = str_of(DECLARED("UTF-8") RSS("<item a='b'><![CDATA[c]]><!-- d --></item>"));
    for (size_t len = 0; len < whole.len; len++)
        assert_false(parse_bytes(str_upto(whole, len), NULL));
    assert_has(problem.text, "cut off");
    assert_refused(parse(RSS("<item><title>Half")), "an item is never closed");
    assert_refused(parse("<html><rss/></html>"), "neither");
}

TEST(entities_load_nothing_and_do_not_multiply)
{
    write_file(temporary("secret"), str_of("secret"));
    const char *external =
        FORMAT("<!DOCTYPE rss [<!ENTITY a SYSTEM '%s'>]>" TITLED("&a;"), temporary("secret"));
    assert_string_equal(item_of(external)->title, "&a;");
    assert_string_equal(item_of("<!DOCTYPE rss [<!ENTITY a '&a;&a;'>]>" TITLED("&a;"))->title,
                        "&a;&a;");
    assert_refused(parse(FORMAT("<!DOCTYPE rss [<!ENTITY a '%s'>]>" TITLED("%s"),
                                repeated("x", 2000), repeated("&a;", 2000))),
                   "expand");
}

TEST(limits_are_named)
{
    assert_refused(parse(FORMAT(TITLED("%s"), repeated("<a>", 256))), "deeper than the limit");
    assert_refused(parse(FORMAT("<rss xml:lang='%s'>%s</rss>", repeated("x", 100000),
                                repeated("<item/>", 1000))),
                   "expand");
    const char *attributes = "";
    for (int i = 0; i < 257; i++)
        attributes = FORMAT("%s a%d=''", attributes, i);
    assert_refused(parse(FORMAT("<rss%s/>", attributes)), "more attributes than the limit");
}

static void note_complaint(void *complained, const char *format, ...)
{
    (void)format;
    *(bool *)complained = true;
}

TEST(a_forbidden_character_in_a_name_leaves_stderr_alone)
{
    bool complained = false;
    xmlSetGenericErrorFunc(&complained, note_complaint);
    bool is_read = parse("<rss><channel><a\xEF\xBF\xBF/><item/></channel></rss>");
    xmlSetGenericErrorFunc(NULL, NULL);
    assert_true(is_read && !complained);
}

TEST(a_namespace_with_an_ampersand_can_be_read_again)
{
    assert_true(parse(RSS("<other xmlns='urn:a&amp;b'><item/></other>")));
    assert_int_equal(feed.count, 0);
    assert_true(parse_bytes(feed.frame, NULL));
    assert_int_equal(feed.count, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(feeds_are_sniffed_from_any_beginning),
        CASE(other_content_is_refused_at_once),
        CASE(rss_is_read),
        CASE(atom_is_read_with_its_base_and_language),
        CASE(only_an_item_with_a_relative_reference_is_given_a_base),
        CASE(ids_and_links_stand_in_for_each_other),
        CASE(labels_yield_to_the_bytes),
        CASE(dates_are_read_in_any_spelling),
        CASE(careless_text_is_mended),
        CASE(loose_html_stays_within_its_item),
        CASE(a_document_that_is_cut_off_is_refused),
        CASE(entities_load_nothing_and_do_not_multiply),
        CASE(limits_are_named),
        CASE(a_forbidden_character_in_a_name_leaves_stderr_alone),
        CASE(a_namespace_with_an_ampersand_can_be_read_again),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
