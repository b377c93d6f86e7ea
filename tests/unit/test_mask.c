/* Secrets are hidden from what is shown, and the rest is left. */
#include "tests/unit/support.h"

#include "soap/mask.h"

static const char *masked(const char *header_lines, struct str body)
{
    struct headers headers = headers_of(header_lines);
    return mask_body(scratch, &headers, body);
}

TEST(secrets_in_a_body_are_masked)
{
    static const char *const places[] = {
        "<wsse:Password Type='t'>hunter2</wsse:Password>",
        "<userPwd><![CDATA[hunter2]]></userPwd>",
        "<login apiKey='hunter2'/>",
        "<ApiKey><Value>hunter2</Value></ApiKey>",
        "<field name='password'>hunter2</field>",
        "<field name='password' value='hunter2'/>",
        "<item><key>password</key><value>hunter2</value></item>",
        "<xml>&lt;password>hunter2&lt;/password></xml>",
        "<json>{\"token\": \"hunter2\"}</json>",
        "<link>http://a.test/?token=hunter2&amp;a</link>",
    };
    for (size_t i = 0; i < COUNT(places); i++) {
        const char *body = FORMAT("<m:get><city>Oslo</city>%s</m:get>", places[i]);
        const char *shown = masked("", str_of(envelope_text(SOAP_11, places[i], body)));
        assert_lacks(shown, "hunter2");
        assert_has(shown, "***");
        assert_has(shown, "<city>Oslo</city>");
    }
}

TEST(a_body_is_decoded_or_only_described)
{
    struct str wide = encoded("\xef\xbb\xbf<a><pin>1</pin>é</a>", "UTF-16LE");
    assert_has(masked("Content-Encoding: gzip", coding_encode(scratch, CODING_GZIP, wide)),
               "<a><pin>***</pin>é</a>");
    assert_string_equal(masked("", str_of("<pin>1")), "(6 bytes that are not XML)");
    assert_string_equal(masked("", str_of("")), "");

    const char *parts = FORMAT("--B\n\n%s\n--B\n\nhunter2\n--B--", envelope_text(SOAP_11, "", ""));
    const char *shown = masked("Content-Type: multipart/related; boundary=B", str_of(parts));
    assert_has(shown, "(attachments: 1)");
    assert_lacks(shown, "hunter2");
}

TEST(single_values_are_masked)
{
    xmlNode *root = parse_xml("<a token='1'><pin>2</pin><city>Oslo</city></a>");
    assert_string_equal(mask_value(scratch, root), "(all that it contains)");
    assert_string_equal(mask_value(scratch, (xmlNode *)root->properties), "***");
    assert_string_equal(mask_value(scratch, root->children->children), "***");
    assert_string_equal(mask_value(scratch, root->last), "Oslo");
}

TEST(headers_are_masked_in_a_copy)
{
    struct headers headers = headers_of("Authorization: Basic x\nProxy-Authorization: x\n"
                                        "Set-Cookie: a=1\nX-Api-Key: x\nAccept: */*\n"
                                        "Location: /?sid=1&a=2");
    struct headers shown = mask_headers(scratch, &headers);
    assert_string_equal(headers_text(&shown), "Authorization: ***\nProxy-Authorization: ***\n"
                                              "Set-Cookie: ***\nX-Api-Key: ***\nAccept: */*\n"
                                              "Location: /?sid=***&a=2");
    assert_string_equal(headers_get(&headers, "Authorization"), "Basic x");
}

TEST(urls_are_masked)
{
    static const struct {
        enum url_masking masking;
        const char *url, *shown;
    } cases[] = {
        {URL_MASK_SECRETS, "http://ann:p@ss@a.test/x@y", "http://***@a.test/x@y"},
        {URL_MASK_SECRETS, "ann:pass@a.test:8080", "***@a.test:8080"},
        {URL_MASK_SECRETS, "/a;jsessionid=1?q=2&api_key=3", "/a;jsessionid=***?q=2&api_key=***"},
        {URL_MASK_ALL, "http://a.test/?q=2&flag&xsd=1&", "http://a.test/?q=***&flag&xsd=1&"},
        {URL_MASK_ALL, "", ""},
    };
    for (size_t i = 0; i < COUNT(cases); i++)
        assert_string_equal(url_masked(scratch, cases[i].url, cases[i].masking), cases[i].shown);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(secrets_in_a_body_are_masked),
        CASE(a_body_is_decoded_or_only_described),
        CASE(single_values_are_masked),
        CASE(headers_are_masked_in_a_copy),
        CASE(urls_are_masked),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
