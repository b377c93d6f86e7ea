/* Which requests share a cache key, and which must not. */
#include "tests/unit/support.h"

struct pair {
    const char *name;
    struct call a, b;
};

static void check_pairs(enum soap_version version, const struct pair *pairs, size_t count,
                        bool same)
{
    size_t wrong = 0;
    for (size_t i = 0; i < count; i++) {
        if (same_key(version, pairs[i].a, pairs[i].b) == same)
            continue;
        print_error("SOAP 1.%d, %s: the keys %s\n", version == SOAP_11 ? 1 : 2, pairs[i].name,
                    same ? "differ" : "are the same");
        wrong++;
    }
    assert_int_equal(wrong, 0);
}

#define CHECK_IN(version, pairs, same) check_pairs(version, pairs, COUNT(pairs), same)
#define CHECK(pairs, same) (CHECK_IN(SOAP_11, pairs, same), CHECK_IN(SOAP_12, pairs, same))
#define SAME true
#define DIFFERENT false

/* clang-format off */
#define BODIES(name, a, b) {name, {.body = (a)}, {.body = (b)}}
#define PARAMETERS(name, a, b) BODIES(name, "<m:get>" a "</m:get>", "<m:get>" b "</m:get>")
#define BLOCKS(name, a, b) {name, {.header = (a)}, {.header = (b)}}
#define FIELDS(name, a, b) {name, {.headers = (a)}, {.headers = (b)}}
#define URLS(name, a, b) {name, {.url = (a)}, {.url = (b)}}
#define TWO_CLIENTS(name, ...) \
    {name, {__VA_ARGS__, .client = "10.0.0.1"}, {__VA_ARGS__, .client = "10.0.0.2"}}
#define UNDER(field, xpath, a, b) \
    {xpath " on " a, {.field = (xpath), .body = "<m:get>" a "</m:get>"}, \
                     {.field = (xpath), .body = "<m:get>" b "</m:get>"}}
/* clang-format on */

/* Content */

TEST(spelling_does_not_count)
{
    static const struct pair pairs[] = {
        BODIES("prefix", "<m:get><m:a/></m:get>", "<x:get xmlns:x='urn:shop'><x:a/></x:get>"),
        BODIES("default namespace", "<m:get><m:a/></m:get>", "<get xmlns='urn:shop'><a/></get>"),
        PARAMETERS("unused declaration", "<a/>", "<a xmlns:x='urn:other'/>"),
        PARAMETERS("attribute prefix", "<a m:b='1'/>", "<a xmlns:x='urn:shop' x:b='1'/>"),
        PARAMETERS("prefix in xsi:type", "<a xsi:type='xsd:int'/>",
                   "<a xmlns:i='" NS_XSI "' xmlns:x='" NS_XSD "' i:type='x:int'/>"),
        PARAMETERS("no prefix in xsi:type", "<m:a xsi:type='m:T'/>",
                   "<a xmlns='urn:shop' xsi:type='T'/>"),
        PARAMETERS("prefix in a QName", "<a xsi:type='xsd:QName'>m:T</a>",
                   "<a xmlns:x='urn:shop' xsi:type='xsd:QName'>x:T</a>"),
        PARAMETERS("attribute order", "<a x='1' y='2' m:x='3'/>", "<a m:x='3' y=\"2\" x='1' />"),
        PARAMETERS("indentation", "<a><b>1</b></a>", "\n <a>\r\n\t<b>1</b>\n </a>\n"),
        PARAMETERS("comments", "<a>12</a>", "<!-- x --><a>1<!-- y -->2</a>"),
        PARAMETERS("CDATA", "<a>1&lt;2</a>", "<a>1<![CDATA[<]]>2</a>"),
        PARAMETERS("empty CDATA", "<a/>", "<a><![CDATA[]]></a>"),
        PARAMETERS("references", "<a b='&amp;A'>é</a>", "<a b='&#38;&#65;'>&#xe9;</a>"),
        PARAMETERS("empty tag", "<a/>", "<a></a>"),
        PARAMETERS("wsu:Id", "<a wsu:Id='1'/>", "<a wsu:Id='2'/>"),
        BODIES("indented empty Body", "", "\n  "),
        BLOCKS("empty Header", NULL, " "),
        BLOCKS("MessageID", "<wsa:MessageID>1</wsa:MessageID>", "<wsa:MessageID>2</wsa:MessageID>"),
        BLOCKS("MessageID of 2004", NULL,
               "<MessageID xmlns='http://schemas.xmlsoap.org/ws/2004/08/addressing'>1</MessageID>"),
        BLOCKS("bare Timestamp", NULL, "<wsu:Timestamp><wsu:Created/></wsu:Timestamp>"),
        FIELDS("action quoting", "SOAPAction: \"urn:get\"", "SOAPAction: urn:get"),
        FIELDS("empty action", "SOAPAction: \"\"", "SOAPAction:"),
        FIELDS("place of the action", "SOAPAction: urn:get",
               "Content-Type: application/soap+xml; charset=utf-8; action=\"urn:get\""),
        FIELDS("chunking", "Transfer-Encoding: chunked", "Content-Length: 500"),
        FIELDS("other headers", "User-Agent: a\nAccept-Encoding: gzip", "User-Agent: b"),
        FIELDS("Host that agrees", "Host: A.test:80", NULL),
        URLS("origin", "http://a.test/ws", "HTTP://A.TEST:80/ws"),
    };
    CHECK(pairs, SAME);
}

TEST(meaning_counts)
{
    static const struct pair pairs[] = {
        PARAMETERS("value", "<a>1</a>", "<a>2</a>"),
        PARAMETERS("case", "<a>x</a>", "<a>X</a>"),
        PARAMETERS("form of a number", "<a>1</a>", "<a>01</a>"),
        PARAMETERS("attribute", "<a b='1'/>", "<a b='2'/>"),
        PARAMETERS("empty attribute", "<a b=''/>", "<a/>"),
        PARAMETERS("a user's own Id", "<a Id='1'/>", "<a Id='2'/>"),
        PARAMETERS("space in a leaf", "<a>x</a>", "<a>x </a>"),
        PARAMETERS("blank leaf", "<a/>", "<a> </a>"),
        PARAMETERS("space in mixed content", "x<b/> <b/>", "x<b/><b/>"),
        PARAMETERS("element order", "<a/><b/>", "<b/><a/>"),
        PARAMETERS("nesting", "<a/><b/>", "<a><b/></a>"),
        PARAMETERS("border between values", "<a>12</a><a>3</a>", "<a>1</a><a>23</a>"),
        PARAMETERS("markup as text", "<a><b/></a>", "<a>&lt;b/></a>"),
        PARAMETERS("nil and empty", "<a xsi:nil='true'/>", "<a/>"),
        PARAMETERS("absent and empty", "<a/><b/>", "<a/>"),
        PARAMETERS("namespace", "<a xmlns='urn:1'/>", "<a xmlns='urn:2'/>"),
        PARAMETERS("attribute's namespace", "<a m:b='1'/>", "<a b='1'/>"),
        PARAMETERS("namespace in xsi:type", "<a xmlns:x='urn:1' xsi:type='x:T'/>",
                   "<a xmlns:x='urn:2' xsi:type='x:T'/>"),
        PARAMETERS("namespace in text", "<a xmlns:x='urn:1'>x:T</a>", "<a xmlns:x='urn:2'>x:T</a>"),
        BODIES("operation", "<m:get/>", "<m:list/>"),
        BODIES("second part", "<m:get/><b>1</b>", "<m:get/><b>2</b>"),
        BODIES("text in the Body", "1", "2"),
        BLOCKS("unknown header", "<m:Region>1</m:Region>", "<m:Region>2</m:Region>"),
        BLOCKS("added header", NULL, "<m:Region/>"),
        BLOCKS("a user's own MessageID", "<m:MessageID>1</m:MessageID>", "<m:MessageID/>"),
        BLOCKS("a user's own Timestamp", "<m:Timestamp>1</m:Timestamp>", "<m:Timestamp/>"),
        BLOCKS("wsa:To", "<wsa:To>1</wsa:To>", "<wsa:To>2</wsa:To>"),
        FIELDS("action", "SOAPAction: urn:a", "SOAPAction: urn:b"),
        FIELDS("action in Content-Type", "Content-Type: application/soap+xml;action=\"a\"",
               "Content-Type: application/soap+xml;action=\"b\""),
        FIELDS("Host that disagrees", "Host: b.test", NULL),
        URLS("scheme", "http://a.test/", "https://a.test/"),
        URLS("host", "http://a.test/", "http://b.test/"),
        URLS("port", "http://a.test/", "http://a.test:81/"),
        URLS("path", "http://a.test/a/b", "http://a.test/a%2Fb"),
        URLS("query", "http://a.test/?a=1", "http://a.test/?a=2"),
    };
    CHECK(pairs, DIFFERENT);
}

static struct call raw(const char *headers, const char *text)
{
    return (struct call){.headers = headers, .raw = str_of(text)};
}

TEST(version_and_place_in_the_envelope_count)
{
    const char *old = envelope_text(SOAP_11, "<m:h/>", "<m:get/>");
    const char *bare = envelope_text(SOAP_11, NULL, "<m:get/>");
    const struct pair pairs[] = {
        {"version", raw("", old), raw("", envelope_text(SOAP_12, "<m:h/>", "<m:get/>"))},
        {"after the Body", raw("", old), raw("", replaced(bare, "</s:Body>", "</s:Body><m:h/>"))},
        {"on the Header", raw("", old), raw("", replaced(old, "<s:Header", "<s:Header m:a='1'"))},
        {"on the Body", raw("", old), raw("", replaced(old, "<s:Body", "<s:Body m:a='1'"))},
    };
    CHECK_IN(SOAP_11, pairs, DIFFERENT);
}

static void check_encodings(enum soap_version version)
{
    struct call plain = {.body = "<m:get>café</m:get>"};
    const char *text = envelope_text(version, NULL, plain.body);
    const char *marked = FORMAT("\xef\xbb\xbf%s", text);
    const char *as_latin = FORMAT("<?xml version='1.0' encoding='ISO-8859-1'?>%s", text);
    const char *as_wide = FORMAT("<?xml version='1.0' encoding='UTF-16'?>%s", text);
    const char *latin_type = "Content-Type: text/xml; charset=\"windows-1252\"";
    struct str gzip = coding_encode(scratch, CODING_GZIP, str_of(text));
    struct str deflate = coding_encode(scratch, CODING_DEFLATE, str_of(text));
    const struct pair pairs[] = {
        {"envelope prefix", plain,
         raw("", replaced(replaced(replaced(text, "<s:", "<e:"), "</s:", "</e:"), ":s=", ":e="))},
        {"BOM", plain, raw("", marked)},
        {"BOM against the header", plain, raw(latin_type, marked)},
        {"UTF-16LE", plain, {.raw = encoded(marked, "UTF-16LE")}},
        {"UTF-16BE", plain, {.raw = encoded(marked, "UTF-16BE")}},
        {"UTF-16 without a BOM", plain, {.raw = encoded(as_wide, "UTF-16LE")}},
        {"UTF-8 labelled UTF-16", plain, raw("Content-Type: text/xml; charset=utf-16", as_wide)},
        {"declared charset", plain, {.raw = encoded(as_latin, "ISO-8859-1")}},
        {"charset in HTTP", plain, {.headers = latin_type, .raw = encoded(text, "CP1252")}},
        {"gzip", plain, {.headers = "Content-Encoding: gzip", .raw = gzip}},
        {"deflate", plain, {.headers = "Content-Encoding: deflate", .raw = deflate}},
    };
    CHECK_IN(version, pairs, SAME);
    assert_false(same_key(version, raw("", text), raw(latin_type, text)));
}

TEST(encoding_does_not_count)
{
    check_encodings(SOAP_11);
    check_encodings(SOAP_12);
}

/* Identity */

#define SECURITY(tokens) "<wsse:Security>" tokens "</wsse:Security>"
#define USER(name, rest)                                                                           \
    SECURITY("<wsse:UsernameToken><wsse:Username>" name "</wsse:Username>" rest                    \
             "</wsse:UsernameToken>")
#define PLAIN(password) "<wsse:Password>" password "</wsse:Password>"
#define DIGEST(value)                                                                              \
    "<wsse:Password Type='" NS_WSS "username-token-profile-1.0#PasswordDigest'>" value             \
    "</wsse:Password>"
#define ONCE(n) "<wsse:Nonce>" n "</wsse:Nonce><wsu:Created>" n "</wsu:Created>"
#define STAMP(n) "<wsu:Timestamp wsu:Id='" n "'><wsu:Created>" n "</wsu:Created></wsu:Timestamp>"
#define SIGNATURE(n, key)                                                                          \
    "<ds:Signature Id='s" n "'><ds:SignedInfo><ds:DigestValue>" n "</ds:DigestValue>"              \
    "</ds:SignedInfo><ds:SignatureValue>" n "</ds:SignatureValue><ds:KeyInfo Id='k" n "'>" key     \
    "</ds:KeyInfo></ds:Signature>"
#define SIGNED(certificate, n)                                                                     \
    SECURITY("<wsse:BinarySecurityToken wsu:Id='c" n "'>" certificate                              \
             "</wsse:BinarySecurityToken>" SIGNATURE(n, "<wsse:Reference URI='#c" n "'/>"))
#define HTTP_DIGEST(user, n) "Authorization: Digest username=\"" user "\", realm=\"r\", nonce=" n

TEST(one_user_has_one_key)
{
    static const struct pair pairs[] = {
        BLOCKS("Timestamp", SECURITY(STAMP("1")), SECURITY(STAMP("2"))),
        BLOCKS("Nonce and Created", USER("one", PLAIN("p") ONCE("1")),
               USER("one", PLAIN("p") ONCE("2"))),
        BLOCKS("digest", USER("one", DIGEST("1") ONCE("1")), USER("one", DIGEST("2") ONCE("2"))),
        BLOCKS("digest with a qualified Type",
               USER("one", "<wsse:Password wsse:Type='#PasswordDigest'>1</wsse:Password>"),
               USER("one", "<wsse:Password wsse:Type='#PasswordDigest'>2</wsse:Password>")),
        BLOCKS("signature value", SIGNED("one", "1"), SIGNED("one", "2")),
        FIELDS("HTTP digest", HTTP_DIGEST("one", "1"), HTTP_DIGEST("one", "2")),
        FIELDS("case of a name", "Authorization: Basic x", "authorization: Basic x"),
        FIELDS("cookie order", "Cookie: a=1; b=2", "Cookie: b=2\nCookie: a=1"),
        FIELDS("proxy credentials", "Proxy-Authorization: Basic x", NULL),
        TWO_CLIENTS("nobody", .header = NULL),
        TWO_CLIENTS("Basic", .headers = "Authorization: Basic x"),
        TWO_CLIENTS("cookie", .headers = "Cookie: a=1"),
        TWO_CLIENTS("plain password", .header = USER("one", PLAIN("p"))),
    };
    CHECK(pairs, SAME);
}

TEST(users_do_not_share_keys)
{
    static const struct pair pairs[] = {
        FIELDS("Authorization", "Authorization: Basic x", "Authorization: Basic y"),
        FIELDS("no Authorization", "Authorization: Bearer x", NULL),
        FIELDS("cookie", "Cookie: a=1; b=2", "Cookie: a=1; b=3"),
        FIELDS("order of namesake cookies", "Cookie: a=1; a=2", "Cookie: a=2; a=1"),
        FIELDS("API key", "X-Api-Key: 1", "X-Api-Key: 2"),
        FIELDS("travel agent", "X-Agent-Token: 1", "X-Agent-Token: 2"),
        FIELDS("e-mail address", "X-Auth-Email: one@a.test", "X-Auth-Email: two@a.test"),
        FIELDS("tenant", "X-Tenant: 1", "X-Tenant: 2"),
        FIELDS("HTTP digest user", HTTP_DIGEST("one", "1"), HTTP_DIGEST("two", "1")),
        FIELDS("NTLM token", "Authorization: NTLM x", "Authorization: NTLM y"),
        BLOCKS("user", USER("one", PLAIN("p")), USER("two", PLAIN("p"))),
        BLOCKS("password", USER("one", PLAIN("p")), USER("one", PLAIN("q"))),
        BLOCKS("password of another type", USER("one", "<wsse:Password Type='x'>p</wsse:Password>"),
               USER("one", "<wsse:Password Type='x'>q</wsse:Password>")),
        BLOCKS("no password", USER("one", PLAIN("p")), USER("one", "")),
        BLOCKS("digest for a password", USER("one", PLAIN("p")), USER("one", DIGEST("p"))),
        BLOCKS("digest user", USER("one", DIGEST("1")), USER("two", DIGEST("1"))),
        BLOCKS("certificate", SIGNED("one", "1"), SIGNED("two", "1")),
        BLOCKS("key in a signature", SECURITY(SIGNATURE("1", "<ds:KeyName>one</ds:KeyName>")),
               SECURITY(SIGNATURE("1", "<ds:KeyName>two</ds:KeyName>"))),
        BLOCKS("unknown token", SECURITY("<m:Ticket>1</m:Ticket>"), SECURITY("<m:Ticket/>")),
    };
    CHECK(pairs, DIFFERENT);
}

TEST(the_client_joins_an_unproven_identity)
{
    static const struct pair pairs[] = {
        TWO_CLIENTS("password digest", .header = USER("one", DIGEST("1"))),
        TWO_CLIENTS("user name alone", .header = USER("one", "")),
        TWO_CLIENTS("signature", .header = SIGNED("one", "1")),
        TWO_CLIENTS("HTTP digest", .headers = HTTP_DIGEST("one", "1")),
        TWO_CLIENTS("NTLM", .headers = "Authorization: NTLM TlRMTVNTUAABAAAA"),
        TWO_CLIENTS("Negotiate", .headers = "Authorization: Negotiate TlRMTVNTUAABAAAA"),
    };
    CHECK(pairs, DIFFERENT);
}

TEST(identity_is_apart_from_content_and_names_no_secret)
{
    struct call call = {.headers = "Cookie: a=1", .header = USER("one", PLAIN("p"))};
    struct soap_key first = key_of(SOAP_11, call);
    call.body = "<m:put/>";
    struct soap_key second = key_of(SOAP_12, call), nobody = key_of(SOAP_11, (struct call){0});
    assert_true(digest_equal(&first.identity, &second.identity));
    assert_false(digest_equal(&first.identity, &nobody.identity));
    assert_string_equal(first.identity_sources, "Cookie, WS-Security user and password");
    assert_string_equal(nobody.identity_sources, "");
}

TEST(rules_leave_names_out)
{
    const struct pattern *noise = pattern_compile(scratch, "_ga|X-Token", PATTERN_WHOLE, NULL);
    struct rule rule = {.ignore = {noise, noise, noise}};
    struct call plain = {.url = "http://a.test/?a=1", .rules = {&rule, 1}}, noisy = plain;
    noisy.url = "http://a.test/?_ga=7&a=1";
    noisy.headers = "Cookie: _ga=7\nX-Token: 7";
    assert_true(same_key(SOAP_11, plain, noisy));
    noisy.headers = "Cookie: _ga=7; sid=1";
    assert_false(same_key(SOAP_11, plain, noisy));
}

/* XPaths */

TEST(xpaths_narrow_the_key)
{
    static const struct pair pairs[] = {
        UNDER(identifier, "w:id", "<m:id>1</m:id><n>1</n>", "<n>2</n><m:id>1</m:id>"),
        UNDER(identifier, "a/@id", "<a id='1'>x</a>", "<a id='1'>y</a>"),
        UNDER(identifier, "a/text()", "<a>1</a>", "<a b=''><![CDATA[1]]></a>"),
        UNDER(identifier, "normalize-space(a)", "<a>1</a>", "<a> 1 </a>"),
        UNDER(ignore, "n", "<a/><n>1</n>", "<a/><n>2</n>"),
        UNDER(ignore, "n", "<a/><n>1</n>", "<a/>"),
        UNDER(ignore, ".//@n", "<a n='1'/>", "<a n='2'/>"),
        UNDER(ignore, "n/text()", "<n>1</n>", "<n>2</n>"),
        {"ignored header",
         {.ignore = "//w:Trace", .header = "<m:Trace>1</m:Trace>"},
         {.ignore = "//w:Trace", .header = "<m:Trace>2</m:Trace>"}},
        {"ignored inside an identifier",
         {.identifier = "a", .ignore = "a/n", .body = "<m:get><a><n>1</n></a></m:get>"},
         {.identifier = "a", .ignore = "a/n", .body = "<m:get><a><n>2</n></a></m:get>"}},
    };
    CHECK(pairs, SAME);
}

TEST(xpaths_keep_what_matters)
{
    static const struct pair pairs[] = {
        UNDER(identifier, "w:id", "<m:id>1</m:id>", "<m:id>2</m:id>"),
        UNDER(identifier, "a", "<a>1</a><a>2</a>", "<a>2</a><a>1</a>"),
        UNDER(identifier, "a", "<a xsi:nil='true'/>", "<a/>"),
        UNDER(identifier, "a|b", "<a>1</a>", "<b>1</b>"),
        UNDER(identifier, "*/city", "<from><city>1</city></from>", "<to><city>1</city></to>"),
        UNDER(identifier, "a/@id", "<a id='1'/>", "<a id='2'/>"),
        UNDER(identifier, "concat(a, b)", "<a>1</a>", "<a>2</a>"),
        UNDER(identifier, "missing", "<a>1</a>", "<a>2</a>"),
        UNDER(identifier, "string(missing)", "<a>1</a>", "<a>2</a>"),
        UNDER(identifier, "number(a)", "<a>x</a>", "<a>y</a>"),
        UNDER(ignore, "n", "<a>1</a><n/>", "<a>2</a><n/>"),
        {"operation",
         {.identifier = "a", .body = "<m:get><a/></m:get>"},
         {.identifier = "a", .body = "<get xmlns='urn:other'><a xmlns=''/></get>"}},
        {"header",
         {.identifier = ".", .header = "<m:h>1</m:h>"},
         {.identifier = ".", .header = "<m:h>2</m:h>"}},
        {"another identifier",
         {.identifier = "string(a)", .body = "<m:get><a>1</a><b>2</b></m:get>"},
         {.identifier = "string(b)", .body = "<m:get><a>2</a><b>1</b></m:get>"}},
    };
    CHECK(pairs, DIFFERENT);
}

/* Multi-ref */

#define RPC(parameters) "<m:get s:encodingStyle='" NS_ENCODING11 "'>" parameters "</m:get>"
#define MULTI(id, content) "<multiRef id='" id "' enc:root='0'>" content "</multiRef>"
#define REFERRER RPC("<a href='#1'/>")

TEST(references_stand_for_their_values)
{
    static const struct pair pairs[] = {
        BODIES("inline", RPC("<a>x</a>"), REFERRER MULTI("1", "x")),
        BODIES("other ids", REFERRER MULTI("1", "x"), RPC("<a href='#id7'/>") MULTI("id7", "x")),
        BODIES("value first", REFERRER MULTI("1", "x"), MULTI("1", "x") REFERRER),
        BODIES("shared", RPC("<a>x</a><b>x</b>"), RPC("<a id='1'>x</a><b href='#1'/>")),
        BODIES("nested", RPC("<a><b>x</b></a>"),
               REFERRER MULTI("2", "x") MULTI("1", "\n <b href='#2'/>\n")),
        BODIES("typed", RPC("<a xsi:type='m:T' xml:lang='en'/>"),
               REFERRER "<r id='1' xmlns:t='urn:shop' xsi:type='t:T' xml:lang='en'/>"),
        BODIES("qualified name", RPC("<a xmlns:t='urn:1'>t:T</a>"),
               REFERRER "<r id='1' xmlns:t='urn:1'>t:T</r>"),
        BODIES("prefix in arrayType", RPC("<a enc:arrayType='xsd:int[2]'/>"),
               RPC("<a xmlns:x='" NS_XSD "' enc:arrayType='x:int[2]'/>")),
        BODIES("no encodingStyle", "<m:get><a href='#1'/></m:get>" MULTI("1", "x"),
               "<m:get><a href='#2'/></m:get>" MULTI("2", "x")),
    };
    static const struct pair newer[] = {
        BODIES("enc:ref", RPC("<a>x</a><b>x</b>"), RPC("<a enc:id='1'>x</a><b enc:ref='1'/>")),
    };
    CHECK_IN(SOAP_11, pairs, SAME);
    CHECK_IN(SOAP_12, newer, SAME);
}

TEST(references_lose_no_value)
{
    static const struct pair pairs[] = {
        BODIES("value", REFERRER MULTI("1", "x"), REFERRER MULTI("1", "y")),
        BODIES("crossed", RPC("<a href='#1'/><b href='#2'/>") MULTI("1", "x") MULTI("2", "y"),
               RPC("<a href='#2'/><b href='#1'/>") MULTI("1", "x") MULTI("2", "y")),
        BODIES("dangling", REFERRER, RPC("<a href='#2'/>")),
        BODIES("id that is data", RPC("<a id='1'/>"), RPC("<a id='2'/>")),
        PARAMETERS("literal ids", "<a id='1'/><b href='#1'/>", "<a id='2'/><b href='#2'/>"),
        BODIES("text of a link", RPC("<a href='#1'>x</a>") MULTI("1", ""),
               RPC("<a href='#1'>y</a>") MULTI("1", "")),
        BODIES("attribute on both ends", RPC("<a href='#1' n='1'/>") "<r id='1' n='3'/>",
               RPC("<a href='#1' n='2'/>") "<r id='1' n='3'/>"),
        BODIES("type given by name", REFERRER "<enc:int id='1'>1</enc:int>",
               REFERRER "<enc:string id='1'>1</enc:string>"),
        BODIES("name of a literal part", "<m:get><a href='#1'/></m:get><cat id='1'/>",
               "<m:get><a href='#1'/></m:get><dog id='1'/>"),
        BODIES("namespace in text", REFERRER "<r id='1' xmlns:t='urn:1'>t:T</r>",
               REFERRER "<r id='1' xmlns:t='urn:2'>t:T</r>"),
        BODIES("namespace in an attribute", REFERRER "<r id='1' xmlns:t='urn:1' k='t:T'/>",
               REFERRER "<r id='1' xmlns:t='urn:2' k='t:T'/>"),
        BODIES("link from a second part",
               RPC("<a href='#1'/><b href='#2'/>") "<c href='#1'/>" MULTI("1", "x") MULTI("2", "y"),
               RPC("<a href='#2'/><b href='#1'/>") "<c href='#1'/>" MULTI("2", "x")
                   MULTI("1", "y")),
        BODIES("prefix bound at both ends",
               RPC("<a href='#1' xmlns:t='urn:1' k='t:T'/>") "<r id='1' xmlns:t='urn:3'/>",
               RPC("<a href='#1' xmlns:t='urn:2' k='t:T'/>") "<r id='1' xmlns:t='urn:3'/>"),
        {"identifier, with no sign of encoding",
         {.identifier = "a", .body = "<m:get><a href='#1'/></m:get><r id='1'>x</r>"},
         {.identifier = "a", .body = "<m:get><a href='#1'/></m:get><r id='1'>y</r>"}},
        {"identifier",
         {.identifier = "a", .body = REFERRER MULTI("1", "x")},
         {.identifier = "a", .body = REFERRER MULTI("1", "y")}},
        {"identifier in a cycle",
         {.identifier = "a", .body = REFERRER MULTI("1", "<b href='#1'/><c>x</c>")},
         {.identifier = "a", .body = REFERRER MULTI("1", "<b href='#1'/><c>y</c>")}},
        {"header whose value is in the Body",
         {.identifier = "a", .header = "<user href='#1'/>", .body = RPC("<a/>") MULTI("1", "one")},
         {.identifier = "a", .header = "<user href='#1'/>", .body = RPC("<a/>") MULTI("1", "two")}},
    };
    CHECK_IN(SOAP_11, pairs, DIFFERENT);
}

TEST(references_that_would_explode_are_left)
{
    const char *body = REFERRER;
    for (int i = 1; i < 40; i++)
        body = FORMAT("%s" MULTI("%d", "<a href='#%d'/><b href='#%d'/>"), body, i, i + 1, i + 1);
    struct soap_key key = key_of(SOAP_11, (struct call){.body = body, .identifier = "a"});
    assert_true(key.tangled);
    assert_int_equal(key.identifiers.count, 0);

    body = FORMAT(RPC("%s") MULTI("1", "<%s/>"), repeated("<a href='#1'/>", 1000),
                  repeated("n", 2000));
    assert_true(key_of(SOAP_11, (struct call){.body = body}).tangled);
    assert_false(key_of(SOAP_11, (struct call){.body = REFERRER MULTI("1", "x")}).tangled);
}

/* Attachments */

#define INCLUDE(id) "<Include xmlns='http://www.w3.org/2004/08/xop/include' href='cid:" id "'/>"
#define PART(id, bytes)                                                                            \
    "--B\r\nContent-ID: <" id ">\r\nContent-Type: image/png\r\n\r\n" bytes "\r\n"

static struct call mtom(enum soap_version version, const char *boundary, const char *parameters,
                        const char *parts)
{
    const char *envelope = envelope_text(version, NULL, FORMAT("<m:get>%s</m:get>", parameters));
    const char *text = FORMAT("%s--B\r\nContent-ID: <root-%s>\r\nContent-Type: application/xop+xml"
                              "\r\n\r\n%s\r\n--B--\r\n",
                              parts, boundary, envelope);
    return raw(FORMAT("Content-Type: multipart/related; boundary=\"%s\"; start=\"<root-%s>\"",
                      boundary, boundary),
               replaced(text, "--B", FORMAT("--%s", boundary)));
}

static void check_attachments(enum soap_version v)
{
    struct call one = mtom(v, "b", INCLUDE("1"), PART("1", "x"));
    struct call two = mtom(v, "b", INCLUDE("1") INCLUDE("2"), PART("1", "x") PART("2", "y"));
    const struct pair same[] = {
        {"boundary", one, mtom(v, "uuid:7", INCLUDE("1"), PART("1", "x"))},
        {"Content-ID", one, mtom(v, "b", INCLUDE("a%40b"), PART("a@b", "x"))},
        {"part order", two, mtom(v, "b", INCLUDE("1") INCLUDE("2"), PART("2", "y") PART("1", "x"))},
        {"swaRef", mtom(v, "b", "cid:1", PART("1", "x")), mtom(v, "b", "cid:2", PART("2", "x"))},
        {"unreferenced", mtom(v, "b", "", PART("1", "x")), mtom(v, "b", "", PART("2", "x"))},
        {"no attachment", mtom(v, "b", "", ""), {0}},
    };
    const struct pair different[] = {
        {"bytes", one, mtom(v, "b", INCLUDE("1"), PART("1", "y"))},
        {"last line break", one, mtom(v, "b", INCLUDE("1"), PART("1", "x\r\n"))},
        {"parameter named in the ID", mtom(v, "b", "", PART("photo=1@a", "x")),
         mtom(v, "b", "", PART("logo=1@a", "x"))},
        {"Content-Location", mtom(v, "b", "", PART("1>\r\nContent-Location: <a", "x")),
         mtom(v, "b", "", PART("1>\r\nContent-Location: <b", "x"))},
        {"missing", one, mtom(v, "b", INCLUDE("1"), "")},
        {"crossed", two, mtom(v, "b", INCLUDE("2") INCLUDE("1"), PART("1", "x") PART("2", "y"))},
        {"unreferenced", mtom(v, "b", "", PART("1", "x")), mtom(v, "b", "", PART("1", "y"))},
    };
    CHECK_IN(v, same, SAME);
    CHECK_IN(v, different, DIFFERENT);
}

TEST(attachments_count_by_their_bytes)
{
    check_attachments(SOAP_11);
    check_attachments(SOAP_12);
}

/* If this fails, stored entries can no longer be found: the cache needs a new format version. */
TEST(a_known_request_keeps_its_key)
{
    struct call call = {
        .url = "http://a.test/ws?v=1",
        .headers = "SOAPAction: urn:get\nCookie: a=1",
        .header = "<m:Region>eu</m:Region>" USER("one", PLAIN("p")),
        .body = "<m:get><id xsi:type='xsd:int'>7</id></m:get>",
    };
    struct soap_key key = key_of(SOAP_11, call);
    assert_string_equal(digest_hex(&key.key).text,
                        "d0977152853f35e12ab086da405198f27d5c76b59f9256b746ec50d15ed2d917");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(spelling_does_not_count),
        CASE(meaning_counts),
        CASE(version_and_place_in_the_envelope_count),
        CASE(encoding_does_not_count),
        CASE(one_user_has_one_key),
        CASE(users_do_not_share_keys),
        CASE(the_client_joins_an_unproven_identity),
        CASE(identity_is_apart_from_content_and_names_no_secret),
        CASE(rules_leave_names_out),
        CASE(xpaths_narrow_the_key),
        CASE(xpaths_keep_what_matters),
        CASE(references_stand_for_their_values),
        CASE(references_lose_no_value),
        CASE(references_that_would_explode_are_left),
        CASE(attachments_count_by_their_bytes),
        CASE(a_known_request_keeps_its_key),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
