/* Recognising and opening SOAP messages, and Faults. */
#include "tests/unit/support.h"

#include "soap/addressing.h"
#include "soap/fault.h"

#define MULTIPART "Content-Type: multipart/related; boundary=B"

TEST(soap_is_recognised_by_headers_or_content)
{
    static const struct {
        const char *headers, *start;
        bool possible, claimed;
        enum soap_version version;
    } cases[] = {
        {"SOAPAction:", "junk", true, true, SOAP_11},
        {"Content-Type: application/soap+xml", "", true, true, SOAP_12},
        {"Content-Type: TEXT/XML; charset=utf-8", "<e xmlns='" NS_SOAP11, true, true, SOAP_11},
        {MULTIPART, "--B\r\n\r\n<e xmlns='" NS_SOAP12, true, true, SOAP_12},
        {"Content-Type: text/xml", "<methodCall/>", true, false, SOAP_11},
        {"Content-Type: application/json", "{}", false, false, SOAP_11},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        struct headers headers = headers_of(cases[i].headers);
        enum soap_version version;
        assert_int_equal(soap_possible(&headers), cases[i].possible);
        assert_int_equal(soap_claimed(scratch, &headers, str_of(cases[i].start), &version),
                         cases[i].claimed);
        assert_int_equal(version, cases[i].version);
    }
}

TEST(what_cannot_be_opened_is_explained)
{
    static const struct {
        const char *headers, *body, *words;
    } cases[] = {
        {"", "", "empty"},
        {"", "<a>\n<b></a>", "ill-formed: line 2"},
        {"", "<Envelope xmlns='" NS_SOAP11 "'><Body><a><b><c></b></a></Body></Envelope>",
         "mismatch"},
        {"", "<Envelope xmlns='" NS_SOAP11 "'><Body><a><b><x:c/></b></a></Body></Envelope>",
         "prefix x"},
        {"", "<Envelope xmlns='" NS_SOAP11 "'><Body><a><b>&nbsp;</b></a></Body></Envelope>",
         "nbsp"},
        {"", "<Envelope><Body/></Envelope>", "not a SOAP 1.1 or 1.2 Envelope"},
        {"", "<Envelope xmlns='" NS_SOAP11 "'/>", "no Body"},
        {"", "<Envelope xmlns='" NS_SOAP11 "'><Body/><Body/></Envelope>", "more than one"},
        {"", "<Envelope xmlns='" NS_SOAP11 "'><Header/><Header/><Body/></Envelope>",
         "more than one"},
        {"Content-Encoding: gzip", "<a/>", "damaged"},
        {"Content-Encoding: br", "<a/>", "neither gzip nor deflate"},
        {"Content-Type: multipart/related", "<a/>", "no boundary"},
        {MULTIPART, "--B\r\n\r\n<a/>", "no closing boundary"},
        {MULTIPART, "--B--", "no parts"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        struct headers headers = headers_of(cases[i].headers);
        struct envelope envelope;
        assert_refused(envelope_open(scratch, &headers, str_of(cases[i].body), &envelope, &problem),
                       cases[i].words);
        assert_false(envelope_outline(scratch, &headers, str_of(cases[i].body), &envelope));
    }
}

TEST(an_outline_ends_at_the_payload)
{
    struct envelope envelope;
    struct str body = str_of(
        "<Envelope xmlns='" NS_SOAP11
        "'><Body> <a>x<Fault/><![CDATA[y]]><?z?></a><!-- --><Fault><b/></Fault></Body></Envelope>");
    assert_true(envelope_outline(scratch, &(struct headers){0}, body, &envelope));
    assert_true(xml_is(envelope.payload, NS_SOAP11, "a"));
    assert_null(envelope.payload->children);
    assert_true(fault_read(&envelope, NULL));
}

TEST(the_payload_is_the_first_root_in_the_body)
{
    assert_null(open_envelope(SOAP_11, NULL, " ").payload);
    struct envelope envelope = open_envelope(SOAP_11, NULL, "<r enc:root='0'/> <m:get/><b/>");
    assert_true(xml_is(envelope.payload, "urn:shop", "get"));
}

TEST(the_action_is_found_where_its_version_puts_it)
{
    static const struct {
        enum soap_version version;
        const char *headers, *action;
    } cases[] = {
        {SOAP_11, "SOAPAction: \"a\"\nContent-Type: text/xml; action=b", "a"},
        {SOAP_12, "SOAPAction: \"a\"\nContent-Type: text/xml; action=b", "b"},
        {SOAP_12, MULTIPART "; start-info=\"application/soap+xml; action=\\\"b\\\"\"", "b"},
        {SOAP_11, "SOAPAction: \"\"", "c"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        struct headers headers = headers_of(cases[i].headers);
        struct envelope envelope =
            open_envelope(cases[i].version, "<wsa:Action> c </wsa:Action>", "");
        assert_string_equal(soap_action(&envelope, &headers), cases[i].action);
    }
}

TEST(parts_are_split_at_whole_delimiter_lines)
{
    const char *body = "--B \nContent-ID:\n <a>\n\nx --B\n--Bx\r\n--B\n\n\n--B--";
    struct mime mime;
    assert_true(mime_split(scratch, "multipart/related;boundary=B", str_of(body), &mime, NULL));
    assert_int_equal(mime.count, 2);
    assert_string_equal(mime.root->id, "a");
    assert_text(mime.root->bytes, "x --B\n--Bx\r");
    assert_text(mime.parts[1].bytes, "");
    body = FORMAT("%s--B--", repeated("--B\r\n\r\n\r\n", 10001));
    assert_refused(mime_split(scratch, "a/b;boundary=B", str_of(body), &mime, &problem), "limit");
}

#define FAULT_11(code)                                                                             \
    "<s:Fault><faultcode>" code "</faultcode><faultstring>no</faultstring></s:Fault>"
#define FAULT_12(subcode)                                                                          \
    "<s:Fault><s:Code><s:Value>s:Sender</s:Value>" subcode                                         \
    "</s:Code><s:Reason><s:Text>no</s:Text></s:Reason></s:Fault>"
#define SUBCODE(code, more) "<s:Subcode><s:Value>" code "</s:Value>" more "</s:Subcode>"

TEST(faults_are_read)
{
    static const struct {
        enum soap_version version;
        bool about_security;
        const char *body, *code;
    } cases[] = {
        {SOAP_11, false, FAULT_11(" s:Client "), "Client"},
        {SOAP_11, true, FAULT_11("wsse:Anything"), "Anything"},
        {SOAP_11, true, FAULT_11("undeclared:FailedAuthentication"), "FailedAuthentication"},
        {SOAP_12, false, FAULT_12(""), "Sender"},
        {SOAP_12, true, FAULT_12(SUBCODE("wsse:FailedCheck", SUBCODE("m:Late", ""))), "Late"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        struct envelope envelope = open_envelope(cases[i].version, NULL, cases[i].body);
        struct fault fault;
        assert_true(fault_read(&envelope, &fault));
        assert_string_equal(fault.code, cases[i].code);
        assert_string_equal(fault.message, "no");
        assert_int_equal(fault.about_security, cases[i].about_security);
    }
}

TEST(only_the_envelopes_own_fault_is_one)
{
    struct envelope bare = open_envelope(SOAP_11, NULL, "<s:Fault/>");
    struct envelope data = open_envelope(SOAP_11, NULL, "<m:Fault><s:Fault/></m:Fault>");
    struct fault fault;
    assert_true(fault_read(&bare, &fault) && !*fault.code && !*fault.message);
    assert_false(fault_read(&data, NULL));
}

TEST(a_fault_is_well_formed_whatever_it_quotes)
{
    static const struct {
        enum soap_version version;
        enum blame blame;
        const char *code, *type;
    } cases[] = {
        {SOAP_11, BLAME_SENDER, "Client", "text/xml"},
        {SOAP_11, BLAME_RECEIVER, "Server", "text/xml"},
        {SOAP_12, BLAME_SENDER, "Sender", "application/soap+xml"},
        {SOAP_12, BLAME_RECEIVER, "Receiver", "application/soap+xml"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        struct envelope envelope;
        struct fault fault;
        envelope_create(scratch, cases[i].version, &envelope);
        fault_write(&envelope, cases[i].blame, "<é&amp;]]> \1 \xff \xef\xbf\xbf");
        struct response response = envelope_response(&envelope, FAULT_STATUS);
        assert_text(headers_media_type(&response.headers), cases[i].type);
        envelope = open_bytes(headers_text(&response.headers), response.body);
        assert_true(fault_read(&envelope, &fault) && envelope.version == cases[i].version);
        assert_string_equal(fault.code, cases[i].code);
        assert_string_equal(fault.message, "<é&amp;]]> ? ? ???");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(soap_is_recognised_by_headers_or_content),
        CASE(what_cannot_be_opened_is_explained),
        CASE(an_outline_ends_at_the_payload),
        CASE(the_payload_is_the_first_root_in_the_body),
        CASE(the_action_is_found_where_its_version_puts_it),
        CASE(parts_are_split_at_whole_delimiter_lines),
        CASE(faults_are_read),
        CASE(only_the_envelopes_own_fault_is_one),
        CASE(a_fault_is_well_formed_whatever_it_quotes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
