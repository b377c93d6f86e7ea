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
        "<faultstring>Wrong password hunter2</faultstring>",
        "<a><!-- password: hunter2 --><b/></a>",
        "<a>token hunter2<b/></a>",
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
    assert_string_equal(masked("", str_of("<pin>1")), "(6 bytes that are not shown)");
    assert_string_equal(masked("", str_of("")), "");

    const char *parts = FORMAT("--B\n\n%s\n--B\n\nhunter2\n--B--", envelope_text(SOAP_11, "", ""));
    const char *shown = masked("Content-Type: multipart/related; boundary=B", str_of(parts));
    assert_has(shown, "(attachments: 1)");
    assert_lacks(shown, "hunter2");
}

#define JSON "Content-Type: application/json"
#define FORM "Content-Type: application/x-www-form-urlencoded"
#define PLAIN "Content-Type: text/plain"

TEST(secrets_in_json_forms_and_text_are_masked)
{
    static const char *const cases[][2] = {
        {JSON, "{\"city\": \"Oslo\", \"a\": [{\"pass\\u0077ord\": \"hunter2\"}]}"},
        {JSON, "{\"city\": \"Oslo\", \"credentials\": {\"a\": [\"hunter2\"]}}"},
        {JSON, "[\"Oslo\", {\"value\": \"hunter2\", \"name\": \"pin\"}]"},
        {JSON, "[\"Oslo\", [\"Authorization\", \"hunter2\"]]"},
        {JSON, "[\"Oslo\", \"http://ann:hunter2@a.test/\"]"},
        {JSON, "{\"city\": \"Oslo\", \"message\": \"bad token hunter2\"}"},
        {FORM, "{\"city\": \"Oslo\", \"token\": \"hunter2\"}"},
        {FORM, "{\"city\": \"Oslo\", \"token\": \"hunter2"},
        {FORM, "pass%77ord=a;hunter2&city=Oslo"},
        {FORM, "user%5Bpin%5D=hunter2&city=Oslo"},
        {FORM, "next=%2F%3Ftoken%3Dhunter2&city=Oslo"},
        {PLAIN, "Password: two words hunter2\nOslo"},
        {PLAIN, "Oslo\nsecret =\n  hunter2"},
        {PLAIN, "Oslo, Bearer hunter2"},
        {PLAIN, "see http://ann:hunter2@a.test/ in Oslo"},
        {PLAIN, "Oslo\n-----BEGIN PRIVATE KEY-----\nAAAA\nhunter2\n"},
        {PLAIN "; charset=iso-8859-1", "Oslo \xe9 pin hunter2"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        const char *shown = masked(cases[i][0], str_of(cases[i][1]));
        assert_lacks(shown, "hunter2");
        assert_has(shown, "***");
        assert_has(shown, "Oslo");
    }
}

TEST(other_kinds_of_body_are_not_shown)
{
    assert_has(masked("Content-Type: text/csv", str_of("user,password\na,b\nc,d")), "not shown");
    assert_has(masked(PLAIN, str_of("\xff\xd8\xff")), "not shown");
    assert_has(masked(PLAIN "\nContent-Encoding: br", str_of("abc")), "not shown");
}

TEST(words_that_only_speak_of_a_secret_are_left)
{
    static const char *const texts[] = {"The security token has expired.", "a = 1\n\nb & c\n", ""};
    for (size_t i = 0; i < COUNT(texts); i++)
        assert_string_equal(mask_prose(scratch, texts[i]), texts[i]);
    assert_string_equal(mask_note(scratch, "no cookie fits http://a.test/?q=1&sid=2 here"),
                        "no cookie fits http://a.test/?q=1&sid=*** here");
    assert_string_equal(mask_url(scratch, "http://a.test/session/?%70in=1&q=2#id_token=3"),
                        "http://a.test/session/?%70in=***&q=2#id_token=***");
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
        CASE(secrets_in_json_forms_and_text_are_masked),
        CASE(other_kinds_of_body_are_not_shown),
        CASE(words_that_only_speak_of_a_secret_are_left),
        CASE(single_values_are_masked),
        CASE(headers_are_masked_in_a_copy),
        CASE(urls_are_masked),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
