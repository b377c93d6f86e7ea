/* Parsing within limits, sniffing, building trees, and XPath. */
#include "tests/unit/support.h"

static xmlDoc *parse_as(const char *path, const char *text)
{
    return xml_parse(scratch, &(struct xml_source){.bytes = str_of(text), .path = path}, &problem);
}

static const char *nested(size_t depth)
{
    return FORMAT("%s%s", repeated("<a>", depth), repeated("</a>", depth));
}

TEST(limits_are_named)
{
    assert_non_null(parse_as(NULL, nested(256)));
    assert_refused(parse_as(NULL, nested(257)), "limit of 256");
    assert_refused(parse_as("a.xml", nested(100000)), "limit of 256");
    assert_non_null(parse_as(NULL, FORMAT("<a xmlns='%s'/>", repeated("n", 2048))));
    assert_refused(parse_as(NULL, FORMAT("<a xmlns='%s'/>", repeated("n", 2049))), "limit of 2048");
    assert_refused(parse_as(NULL, FORMAT("<%s/>", repeated("n", 2049))), "limit of 2048");
}

TEST(short_texts_do_not_count_as_names)
{
    struct buf list = {0};
    for (int i = 0; i < 2 * XML_MAX_NAMES; i++) {
        char code[] = {(char)('?' + i % 64), (char)('?' + i / 64 % 64), (char)('?' + i / 4096), 0};
        buf_printf(&list, i % 2 ? "<b>%s</b>" : "<b c='%s'/>", code);
    }
    xmlDoc *doc = parse_as(NULL, FORMAT("<a>%s</a>", arena_adopt(scratch, &list).ptr));
    assert_non_null(doc);
    xmlNode *last = xmlDocGetRootElement(doc)->last;
    assert_string_equal(xml_name(last), "b");
    assert_string_equal(xml_text(scratch, last), "^YW");
}

TEST(a_text_may_fill_the_body_limit)
{
    const char *text = repeated(repeated("x", 1 << 10), 15 << 10);
    assert_int_equal(str_of(xml_text(scratch, parse_xml(FORMAT("<a>%s</a>", text)))).len, 15 << 20);
}

TEST(a_message_may_not_have_a_dtd)
{
    assert_refused(parse_as(NULL, "<!DOCTYPE a><a/>"), "DOCTYPE");
    assert_refused(parse_as(NULL, "<!DOCTYPE a [<!ENTITY e 'x'>]><a>&e;</a>"), "DOCTYPE");
}

TEST(a_file_may_have_a_dtd_but_nothing_is_loaded)
{
    write_file(temporary("other"), str_of("outside"));
    xmlDoc *doc = parse_as("a.xml", FORMAT("<!DOCTYPE a [<!ENTITY i 'inside'>"
                                           "<!ENTITY o SYSTEM '%s'>]><a>&i;&o;</a>",
                                           temporary("other")));
    assert_string_equal(xml_text(scratch, xmlDocGetRootElement(doc)), "inside");
}

TEST(mistakes_are_placed)
{
    static const struct {
        const char *path, *text, *words;
    } cases[] = {
        {"a.xml", "\n\n<?xml version='1.0'?>\n<a><b></a>", "a.xml:4: "},
        {NULL, "<a>\n<x:b/></a>", "line 2: Namespace prefix x"},
        {NULL, "<a/><b/>", "line 1: "},
        {NULL, "<a>\n\xe9</a>", "line 2 is not UTF-8"},
        {NULL, "<?xml version='1.0' encoding='Klingon'?><a/>", "cannot be read as Klingon"},
    };
    for (size_t i = 0; i < COUNT(cases); i++)
        assert_refused(parse_as(cases[i].path, cases[i].text), cases[i].words);
    assert_int_equal(xml_line(xml_first(parse_xml(FORMAT("<a>%s<b/></a>", repeated("\n", 70000))))),
                     70001);
}

TEST(the_root_is_sniffed_from_a_beginning)
{
    const struct {
        struct str start;
        enum xml_sniff result;
    } cases[] = {
        {str_of("<?xml version='1.0'?><!-- c --><w:root xmlns:w='urn:w'><cut"), XML_SNIFF_FOUND},
        {str_of("<!DOCTYPE root [<!ENTITY e 'x'>]><root xmlns='urn:w'>&e;"), XML_SNIFF_FOUND},
        {encoded("\xef\xbb\xbf<root xmlns='urn:w'>", "UTF-16BE"), XML_SNIFF_FOUND},
        {str_of("<?xml version='1.0'?><!-- a long"), XML_SNIFF_MORE},
        {str_of("<root xmlns='ur"), XML_SNIFF_MORE},
        {str_of(" "), XML_SNIFF_MORE},
        {str_of("{\"a\": 1}"), XML_SNIFF_NOT_XML},
        {str_of("<<<<<>>>>>"), XML_SNIFF_NOT_XML},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        struct qname root = {"", ""};
        assert_int_equal(xml_sniff_root(scratch, cases[i].start, &root), cases[i].result);
        assert_string_equal(qname_text(scratch, root),
                            cases[i].result == XML_SNIFF_FOUND ? "{urn:w}root" : "{}");
    }
}

TEST(trees_are_built_with_their_namespaces_and_text_escaped)
{
    xmlNode *root = xml_new(scratch, "ns1", (struct qname){"urn:a", "root"});
    xmlNode *child = xml_add(root, (struct qname){"urn:b", "b"}, "<&amp;");
    xml_set_attr(child, (struct qname){NS_XSI, "type"},
                 xml_prefixed(scratch, child, (struct qname){"urn:a", "T"}));
    xml_set_attr(xml_add(root, (struct qname){"", "c"}, NULL), (struct qname){"", "d"}, "\"&\n");
    assert_has(text_of(xml_write(scratch, root->doc)),
               "<ns1:root xmlns:ns1=\"urn:a\"><ns2:b xmlns:ns2=\"urn:b\" xmlns:xsi=\"" NS_XSI
               "\" xsi:type=\"ns1:T\">&lt;&amp;amp;</ns2:b><c d=\"&quot;&amp;&#10;\"/></ns1:root>");
}

static const struct xpath *compiled(const char *source)
{
    xmlNode *outer = parse_xml("<o xmlns:w='urn:outer'><i xmlns:w='urn:w'/></o>");
    return xpath_compile(scratch, source, xml_first(outer), &problem);
}

TEST(xpaths_select_nodes_or_compute)
{
    xmlNode *start = parse_xml("<get xmlns='urn:w'><a id='1'>x</a><a>y</a></get>");
    struct selection nodes = xpath_select(scratch, compiled("w:a[2] | w:a/@id"), start);
    assert_int_equal(nodes.count, 2);
    assert_string_equal(xml_text(scratch, nodes.nodes[0]), "1");
    assert_string_equal(xml_text(scratch, nodes.nodes[1]), "y");
    assert_string_equal(xpath_select(scratch, compiled("count(w:a)"), start).value, "2");
    assert_int_equal(xpath_select(scratch, compiled("a | namespace::*"), start).count, 0);
}

TEST(an_xpath_has_none_of_the_last_ones_prefixes)
{
    assert_non_null(compiled("w:a"));
    assert_refused(xpath_compile(scratch, "w:a", parse_xml("<bare/>"), &problem), "prefix");
}

TEST(faulty_xpaths_are_explained)
{
    assert_refused(compiled("a["), "not valid XPath");
    assert_refused(compiled("x:a"), "prefix");
    assert_refused(compiled("a[x:b]"), "prefix");
    assert_refused(compiled("upper-case(a)"), "function that XPath 1.0 lacks");
    assert_refused(compiled("count()"), "number of arguments");
}

TEST(a_namespace_that_could_not_be_written_back_is_refused)
{
    assert_refused(parse_as(NULL, "<a xmlns='urn:&lt;'/>"), "a namespace may not have");
    assert_refused(parse_as(NULL, "<a xmlns:p='urn:a&#13;b'/>"), "a namespace may not have");
    assert_non_null(parse_as(NULL, "<a xmlns='' xmlns:p='urn:a\nb'/>"));
}

TEST(an_encoding_is_settled_only_once)
{
    struct xml_source source = {.bytes = BYTES("\xEF\xBB\xBF<\0\0\0a\0\0\0/\0\0\0>\0\0\0")};
    assert_refused(xml_parse(scratch, &source, &problem), "not an XML document");
}

TEST(an_encoding_with_shifts_is_written_to_its_end)
{
    struct str rewritten = xml_rewrite(
        scratch, xml_parse(scratch, &(struct xml_source){str_of("<a/>"), "UTF-7", NULL}, NULL));
    assert_non_null(xml_parse(scratch, &(struct xml_source){rewritten, "UTF-7", NULL}, NULL));
}

TEST(a_declaration_stays_legible)
{
    xmlDoc *doc = parse_as(NULL, "<?xml version='1.0' encoding='UTF-7'?><a>+AOk-</a>");
    assert_string_equal(xml_text(scratch, parse_xml(text_of(xml_rewrite(scratch, doc)))),
                        "\xC3\xA9");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(limits_are_named),
        CASE(short_texts_do_not_count_as_names),
        CASE(a_text_may_fill_the_body_limit),
        CASE(a_message_may_not_have_a_dtd),
        CASE(a_file_may_have_a_dtd_but_nothing_is_loaded),
        CASE(mistakes_are_placed),
        CASE(the_root_is_sniffed_from_a_beginning),
        CASE(trees_are_built_with_their_namespaces_and_text_escaped),
        CASE(xpaths_select_nodes_or_compute),
        CASE(an_xpath_has_none_of_the_last_ones_prefixes),
        CASE(faulty_xpaths_are_explained),
        CASE(a_namespace_that_could_not_be_written_back_is_refused),
        CASE(an_encoding_is_settled_only_once),
        CASE(an_encoding_with_shifts_is_written_to_its_end),
        CASE(a_declaration_stays_legible),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
