/* Subscription lists, as readers export them and people edit them. */
#include "tests/unit/support.h"

#include "feed/opml.h"

#define OPML(outlines) "<opml version='1.0'><body>" outlines "</body></opml>"

static struct outlines outlines;

static bool read_list(struct str bytes)
{
    return opml_read(scratch, bytes, "my.opml", &outlines, &problem);
}

static const char *listed(struct str bytes)
{
    if (!read_list(bytes))
        fail_msg("%s", problem.text);
    const char *text = "";
    for (size_t i = 0; i < outlines.count; i++)
        text = FORMAT("%s%s (%s) ", text, outlines.items[i].url, outlines.items[i].title);
    return text;
}

TEST(folders_are_flattened)
{
    assert_string_equal(
        listed(
            str_of(OPML("<outline text='Folder'><outline><outline text='A' XMLURL=' feed://a/ '/>"
                        "</outline><outline text='x' title='B' xmlurl='feed:https://b/'/>"
                        "</outline><outline xmlUrl='http://a/'/><outline xmlUrl='http://c/'/>"))),
        "http://a/ (A) https://b/ (B) http://c/ () ");
}

TEST(files_are_read_as_people_save_them)
{
    const char *text = "\r\n\r\n<?xml version='1.0' encoding='UTF-8'?>\r\n" OPML(
        "<outline text=\"The \"café\" <b>&</b>\" xmlUrl='http://a/?b=1&copy=2&amp;d'>\r\n");
    const char *const encodings[] = {"UTF-8", "UTF-16", "UTF-16BE", "CP1252"};
    for (size_t i = 0; i < COUNT(encodings); i++)
        assert_string_equal(listed(encoded(text, encodings[i])),
                            "http://a/?b=1&copy=2&d (The \"café\" <b>&</b>) ");
    assert_string_equal(listed(str_of("\xef\xbb\xbf" OPML(""))), "");
}

TEST(errors_name_the_file_line_and_cause)
{
    assert_refused(read_list(str_of("")), "my.opml:1: the document is empty");
    assert_refused(read_list(str_of("http://a/\n")), "my.opml:1: this is not XML");
    assert_refused(read_list(str_of("\n<!--\n-->\n<rss/>")), "my.opml:4: this is not OPML");
    assert_refused(read_list(str_of("<opml>\n<body\n>\n<out")),
                   "my.opml:4: the document is cut off");
}

TEST(what_is_written_is_read_back)
{
    struct outline items[] = {{"http://a/?b&c", "<\"é\">\x01"}, {"http://d/", NULL}};
    struct str text = opml_write(scratch, (struct outlines){items, COUNT(items)});
    parse_xml(text_of(text));
    assert_string_equal(listed(text), "http://a/?b&c (<\"é\">?) http://d/ (http://d/) ");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(folders_are_flattened),
        CASE(files_are_read_as_people_save_them),
        CASE(errors_name_the_file_line_and_cause),
        CASE(what_is_written_is_read_back),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
