/* Fitting a stored message to the present: RelatesTo, timestamps, and writing it out again. */
#include "tests/unit/support.h"

#include "base/clock.h"
#include "soap/addressing.h"
#include "soap/security.h"

#define ID(id) "<wsa:MessageID>" id "</wsa:MessageID>"
#define RELATES(id) "<wsa:RelatesTo>" id "</wsa:RelatesTo>"
#define ACTION "<wsa:Action>a</wsa:Action>"
#define EARLIER "<wsa:RelatesTo RelationshipType=\"urn:earlier\">0</wsa:RelatesTo>"
#define SECURITY(tokens) "<wsse:Security>" tokens "</wsse:Security>"
#define CREATED(time) "<wsu:Created>" time "</wsu:Created>"
#define STAMP(from, until)                                                                         \
    "<wsu:Timestamp>" CREATED(from) "<wsu:Expires>" until "</wsu:Expires></wsu:Timestamp>"
#define USER(type, time)                                                                           \
    "<wsse:UsernameToken><wsse:Password" type                                                      \
    ">p</wsse:Password>" CREATED(time) "</wsse:UsernameToken>"
#define SIGNATURE "<ds:Signature/>"
#define ASSERTION "<Assertion>" SIGNATURE "</Assertion>"

#define THEN "2020-01-01T00:00:00Z"
#define NOW "2030-06-01T12:00:00Z"
#define OLD_STAMP STAMP(THEN, "2020-01-01T00:10:00Z")
#define NEW_STAMP STAMP(NOW, "2030-06-01T12:10:00Z")

static int64_t now(void)
{
    int64_t wall = 0;
    assert_true(time_from_iso(NOW, &wall));
    return wall;
}

/* A NULL `expected` means that nothing changes. */
static void check_header(const struct envelope *envelope, bool changed, const char *before,
                         const char *expected)
{
    assert_text(envelope_rewrite(envelope),
                envelope_text(SOAP_12, expected ? expected : before, "<m:r/>"));
    assert_int_equal(changed, expected != NULL);
}

TEST(relates_to_names_the_new_request)
{
    static const struct {
        const char *request, *stored, *fitted;
    } cases[] = {
        {ID(" urn:2 "), RELATES("urn:1"), RELATES("urn:2")},
        {ID("a&amp;b"), RELATES("1"), RELATES("a&amp;b")},
        {ID("2"), EARLIER RELATES("1"), EARLIER RELATES("2")},
        {ID("2"), ACTION, ACTION RELATES("2")},
        {NULL, ACTION RELATES("1"), ACTION},
        {NULL, ACTION, NULL},
        {ID("2"), NULL, NULL},
        {ID("2"), "<m:RelatesTo>1</m:RelatesTo>", NULL},
        {ID("2"), RELATES("1") SECURITY(SIGNATURE), NULL},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        struct envelope request = open_envelope(SOAP_12, cases[i].request, "");
        struct envelope reply = open_envelope(SOAP_12, cases[i].stored, "<m:r/>");
        check_header(&reply, addressing_relate(&reply, &request), cases[i].stored, cases[i].fitted);
    }
}

TEST(timestamps_are_renewed_unless_something_depends_on_them)
{
    static const struct {
        const char *stored, *fitted;
    } cases[] = {
        {SECURITY(OLD_STAMP), SECURITY(NEW_STAMP)},
        {OLD_STAMP, NEW_STAMP},
        {STAMP("2020-01-01T02:00:00.123+02:00", "2020-01-01T00:10:00"), NEW_STAMP},
        {STAMP("junk", THEN), STAMP(NOW, "2030-06-01T12:05:00Z")},
        {SECURITY(USER("", THEN)), SECURITY(USER("", NOW))},
        {SECURITY(OLD_STAMP USER(" Type=\"#PasswordDigest\"", THEN)),
         SECURITY(NEW_STAMP USER(" Type=\"#PasswordDigest\"", THEN))},
        {SECURITY(OLD_STAMP ASSERTION), SECURITY(NEW_STAMP ASSERTION)},
        {SECURITY(USER(" wsse:Type=\"#PasswordDigest\"", THEN)), NULL},
        {SECURITY(USER(" Type=\"urn:own-hash\"", THEN)), NULL},
        {SECURITY(OLD_STAMP SIGNATURE), NULL},
        {SECURITY(OLD_STAMP) SIGNATURE, NULL},
        {SECURITY(OLD_STAMP "<EncryptedData/>"), NULL},
        {"<m:Timestamp>" CREATED(THEN) "</m:Timestamp>", NULL},
        {NULL, NULL},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        struct envelope message = open_envelope(SOAP_12, cases[i].stored, "<m:r/>");
        check_header(&message, security_renew(&message, now()), cases[i].stored, cases[i].fitted);
    }
    struct envelope signed_inside = open_envelope(SOAP_11, OLD_STAMP, "<m:r>" SIGNATURE "</m:r>");
    assert_false(security_renew(&signed_inside, now()));
}

TEST(a_new_reply_is_addressed_as_the_request_was)
{
    struct envelope reply, plain = open_envelope(SOAP_12, NULL, "");
    struct envelope addressed = open_envelope(SOAP_12, ID("7"), "");
    envelope_create(scratch, SOAP_12, &reply);
    addressing_answer(&reply, &plain, "urn:done");
    assert_null(reply.header);
    addressing_answer(&reply, &addressed, NULL);
    reply = open_bytes("", envelope_rewrite(&reply));
    assert_ptr_equal(xml_first(reply.root), reply.header);
    assert_string_equal(xml_text(scratch, addressing_header(&reply, "RelatesTo")), "7");
    assert_string_equal(soap_action(&reply, &(struct headers){0}), NS_WSA "/soap/fault");
}

/* Writing out */

static struct str renewed(const char *headers, struct str body)
{
    struct envelope envelope = open_bytes(headers, body);
    assert_true(security_renew(&envelope, now()));
    return envelope_rewrite(&envelope);
}

static const char *message(const char *start, const char *stamp, const char *body)
{
    return FORMAT("%s%s", start, envelope_text(SOAP_11, stamp, body));
}

TEST(charset_mark_and_content_are_kept)
{
    static const struct {
        const char *headers, *start, *encoding, *body;
    } cases[] = {
        {"", "", "UTF-8", "\n <a>é&#13;&lt;</a><!-- c --><b><![CDATA[<]]></b> "},
        {"", "\xef\xbb\xbf<?xml version='1.0'?>", "UTF-8", "é"},
        {"", "\xef\xbb\xbf", "UTF-16LE", "é"},
        {"", "<?xml version='1.0' encoding='utf-16'?>", "UTF-16BE", "é"},
        {"", "<?xml version='1.0' encoding='ISO-8859-1'?>", "ISO-8859-1", "é"},
        {"", "<?xml version='1.0' encoding='ISO-8859-1'?>", "ISO-8859-1", "&#8364;"},
        {"Content-Type: text/xml; charset=windows-1252", "", "CP1252", "€"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        const char *before = message(cases[i].start, OLD_STAMP, cases[i].body);
        const char *after = message(cases[i].start, NEW_STAMP, cases[i].body);
        struct str bytes = renewed(cases[i].headers, encoded(before, cases[i].encoding));
        if (!str_equal(bytes, encoded(after, cases[i].encoding)))
            fail_msg("case %zu gave %s", i, text_of(bytes));
    }
}

static struct str with_attachments(const char *stamp)
{
    struct buf out = {0};
    buf_add_str(&out, BYTES("preamble\r\n--B\r\nContent-ID: <1>\r\n\r\n\0\xff\r\n"
                            "--B\r\nContent-ID: <root>\r\n\r\n"));
    buf_add_text(&out, message("", stamp, "<m:r/>"));
    buf_add_str(&out, BYTES("\r\n--B\r\nContent-ID: <2>\r\n\r\n\0\r\n--B--\r\n"));
    return arena_adopt(scratch, &out);
}

TEST(attachments_and_compression_are_kept)
{
    const char *type = "Content-Type: multipart/related; boundary=B; start=\"<root>\"";
    struct str before = with_attachments(OLD_STAMP), after = with_attachments(NEW_STAMP);
    assert_true(str_equal(renewed(type, before), after));
    assert_true(str_equal(renewed(FORMAT("%s\nContent-Encoding: gzip", type),
                                  coding_encode(scratch, CODING_GZIP, before)),
                          coding_encode(scratch, CODING_GZIP, after)));
}

TEST(an_action_that_is_not_utf8_leaves_the_reply_well_formed)
{
    struct envelope reply, request = open_envelope(SOAP_12, ID("7"), "");
    envelope_create(scratch, SOAP_12, &reply);
    addressing_answer(&reply, &request, "urn:caf\xE9");
    reply = open_bytes("", envelope_rewrite(&reply));
    assert_string_equal(soap_action(&reply, &(struct headers){0}), "urn:caf?");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(relates_to_names_the_new_request),
        CASE(timestamps_are_renewed_unless_something_depends_on_them),
        CASE(a_new_reply_is_addressed_as_the_request_was),
        CASE(charset_mark_and_content_are_kept),
        CASE(attachments_and_compression_are_kept),
        CASE(an_action_that_is_not_utf8_leaves_the_reply_well_formed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
