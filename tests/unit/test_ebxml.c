/* The keys and replies of ebXML, and which requests can be made again. */
#include "tests/unit/support.h"

#include "soap/ebxml.h"
#include "soap/repeat.h"

#define EBMS2 "http://www.oasis-open.org/committees/ebxml-msg/schema/msg-header-2_0.xsd"
#define EBMS3 "http://docs.oasis-open.org/ebxml-msg/ebms/v3.0/ns/core/200704/"
#define QUERY_NS "urn:oasis:names:tc:ebxml-regrep:xsd:query:3.0"
#define YEAR_2030 1893456000000

static const char *const headers[] = {
    "<MessageHeader xmlns='" EBMS2 "' xmlns:eb='" EBMS2 "' eb:id='h-ID' eb:version='2.0'>"
    "<From><PartyId>buyer</PartyId></From><ConversationId>talk</ConversationId>"
    "<Service>stock</Service><Action>getStock</Action>"
    "<MessageData><MessageId>m-ID@host</MessageId><Timestamp>2001-01-01T00:00:00Z</Timestamp>"
    "<RefToMessageId>earlier</RefToMessageId><TimeToLive>2001-01-01T01:00:00Z</TimeToLive>"
    "</MessageData></MessageHeader>",
    "<Messaging xmlns='" EBMS3 "' id='h-ID'><UserMessage><MessageInfo>"
    "<Timestamp>2001-01-01T00:00:00Z</Timestamp><MessageId>m-ID@host</MessageId>"
    "<RefToMessageId>earlier</RefToMessageId></MessageInfo>"
    "<PartyInfo><From><PartyId>buyer</PartyId></From></PartyInfo><CollaborationInfo>"
    "<Service>stock</Service><Action>getStock</Action><ConversationId>talk</ConversationId>"
    "</CollaborationInfo></UserMessage></Messaging>",
};

static const char query[] = "<AdhocQueryRequest xmlns='" QUERY_NS "' id='request-1'>"
                            "<AdhocQuery id='stored-1'/></AdhocQueryRequest>";

static bool keeps_key(const char *header, const char *body, const char *old, const char *new_text)
{
    const char *text = envelope_text(SOAP_11, header, body);
    return same_key(SOAP_11, (struct call){.raw = str_of(text)},
                    (struct call){.raw = str_of(replaced(text, old, new_text))});
}

TEST(ids_and_times_are_not_in_the_key)
{
    for (size_t i = 0; i < COUNT(headers); i++) {
        assert_true(keeps_key(headers[i], "<m:getStock/>", "-ID", "-2"));
        assert_true(keeps_key(headers[i], "<m:getStock/>", "2001", "2002"));
        assert_true(keeps_key(headers[i], query, "talk", "another"));
    }
    assert_true(keeps_key(NULL, query, "request-1", "request-2"));
}

TEST(what_may_choose_the_answer_is_in_the_key)
{
    static const char *const parts[] = {"buyer", ">stock", ">getStock", "earlier", "stored-1"};
    for (size_t i = 0; i < COUNT(headers); i++) {
        for (size_t j = 0; j < COUNT(parts); j++)
            assert_false(keeps_key(headers[i], query, parts[j], FORMAT("%s2", parts[j])));
        assert_false(keeps_key(headers[i], "<m:getBasket/>", "talk", "another"));
        assert_false(keeps_key(replaced(headers[i], "oasis", "other"), query, "m-ID", "m-2"));
    }
    assert_false(
        keeps_key(replaced(headers[1], "UserMessage", "SignalMessage"), "", "m-ID", "m-2"));
    assert_false(keeps_key(NULL, replaced(query, QUERY_NS, "urn:other"), "request-1", "request-2"));
}

static const char *operation_of(const char *header, const char *body)
{
    struct envelope envelope = open_envelope(SOAP_11, header, body);
    return ebxml_operation(&envelope);
}

TEST(a_manifest_is_no_operation)
{
    const char *manifest = "<Manifest xmlns='" EBMS2 "'/>";
    assert_string_equal(operation_of(headers[0], manifest), "getStock");
    assert_string_equal(operation_of(headers[0], FORMAT("%s<m:find/>", manifest)), "find");
    assert_string_equal(operation_of(headers[1], ""), "getStock");
    assert_null(operation_of(headers[1], query));
    assert_null(operation_of(NULL, ""));
}

static const char *fitted(const char *request_header, const char *reply_header)
{
    struct envelope request = open_envelope(SOAP_11, request_header, query);
    const char *body = "<AdhocQueryResponse xmlns='" QUERY_NS "' requestId='request-0'/>";
    struct response reply = {200, headers_of("Content-Type: text/xml"),
                             str_of(envelope_text(SOAP_11, reply_header, body))};
    ebxml_ignore_volatile(&request);
    ebxml_fit(&request, &reply, YEAR_2030);
    return text_of(reply.body);
}

TEST(a_stored_reply_is_fitted_unless_it_is_signed)
{
    for (size_t i = 0; i < COUNT(headers); i++) {
        const char *asking = replaced(replaced(headers[i], "m-ID", "new"), "talk", "chat");
        const char *reply = fitted(asking, headers[i]);
        assert_has(reply, "<RefToMessageId>new@host<");
        assert_has(reply, "<ConversationId>chat<");
        assert_has(reply, "<Timestamp>2030-01-01T00:00:00Z<");
        assert_has(reply, "requestId=\"request-1\"");
        assert_lacks(reply, "m-ID");
        assert_has(fitted(asking, FORMAT("%s<ds:Signature/>", headers[i])), "request-0");
    }
    assert_has(fitted(headers[0], headers[0]), "<TimeToLive>2030-01-01T01:00:00Z<");
    assert_has(fitted(NULL, NULL), "request-1");
}

/* Repeating */

static struct request request_of(const char *target, const char *lines, const char *header,
                                 const char *body)
{
    struct request request = {"POST", .headers = headers_of(lines),
                              .body = str_of(envelope_text(SOAP_11, header, body))};
    assert_true(url_parse(scratch, FORMAT("http://shop.test%s", target), &request.url, &problem));
    return request;
}

static bool can_repeat(const char *target, const char *lines, const char *header)
{
    struct request request = request_of(target, lines, header, "<m:get/>");
    struct envelope envelope = open_envelope(SOAP_11, header, "<m:get/>");
    return repeat_is_possible(&request, &envelope);
}

#define TOKEN(parts)                                                                               \
    "<wsse:Security><wsse:UsernameToken>" parts "</wsse:UsernameToken></wsse:Security>"

TEST(what_only_its_client_could_make_is_not_repeated)
{
    assert_true(can_repeat("/?a=1", "Authorization: Bearer x", NULL));
    assert_true(
        can_repeat("/", "Authorization: basic x", TOKEN("<wsse:Password>x</wsse:Password>")));
    assert_false(can_repeat("/", "", "<wsse:Security><ds:Signature/></wsse:Security>"));
    assert_false(can_repeat("/", "", TOKEN("<wsse:Password Type='#PasswordDigest'/>")));
    assert_false(can_repeat("/", "", TOKEN("<wsse:Nonce/>")));
    assert_false(can_repeat("/", "Authorization: Digest username=a", NULL));
    assert_false(can_repeat("/", "Authorization: AWS4-HMAC-SHA256 x", NULL));
    assert_false(can_repeat("/", "Signature-Input: x", NULL));
    assert_false(can_repeat("/?a=1&X-Amz-Signature=x", "", NULL));
}

static uint64_t credentials(const char *target, const char *header, const char *body)
{
    struct request request = request_of(target, "", header, body);
    struct envelope envelope = open_envelope(SOAP_11, header, body);
    return repeat_credentials(&request, &envelope);
}

TEST(credentials_outside_an_identity_are_found)
{
    const char *ann = "<m:Licence><m:name>ann</m:name></m:Licence>";
    assert_int_equal(credentials("/?a=1", TOKEN("<wsse:Password>x</wsse:Password>"),
                                 "<m:getUser><m:id>1</m:id></m:getUser>"),
                     0);
    assert_int_equal(credentials("/", ann, "<m:a/>"), credentials("/", ann, "<m:b/>"));
    assert_int_not_equal(credentials("/", ann, "<m:a/>"),
                         credentials("/", replaced(ann, "ann", "bob"), "<m:a/>"));
    assert_int_not_equal(credentials("/", NULL, "<m:a><m:password>x</m:password></m:a>"), 0);
    assert_int_equal(credentials("/", headers[0], ""),
                     credentials("/", replaced(headers[0], "getStock", "getPrice"), ""));
    assert_int_not_equal(credentials("/", headers[0], ""),
                         credentials("/", replaced(headers[0], "buyer", "rival"), ""));
    assert_int_not_equal(credentials("/?apikey=x", NULL, "<m:a/>"), 0);
}

TEST(a_repeated_request_has_new_ids_and_the_same_key)
{
    const char *header = FORMAT("<wsa:MessageID>wsa-1</wsa:MessageID>%s", headers[0]);
    struct request request = request_of("/", "Content-Type: text/xml", header, query);
    struct str before = request.body;
    repeat_renew(scratch, &request, YEAR_2030);
    static const char *const gone[] = {"wsa-1", "m-ID", "request-1", "2001-"};
    for (size_t i = 0; i < COUNT(gone); i++)
        assert_lacks(text_of(request.body), gone[i]);
    assert_int_equal(headers_content_length(&request.headers), request.body.len);
    assert_true(
        same_key(SOAP_11, (struct call){.raw = before}, (struct call){.raw = request.body}));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(ids_and_times_are_not_in_the_key),
        CASE(what_may_choose_the_answer_is_in_the_key),
        CASE(a_manifest_is_no_operation),
        CASE(a_stored_reply_is_fitted_unless_it_is_signed),
        CASE(what_only_its_client_could_make_is_not_repeated),
        CASE(credentials_outside_an_identity_are_found),
        CASE(a_repeated_request_has_new_ids_and_the_same_key),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
