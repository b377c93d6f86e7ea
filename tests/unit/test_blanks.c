/* A request that differs from another only in its blanks has the same key. */
#include "tests/unit/support.h"

#include "soap/addressing.h"
#include "soap/blanks.h"

#include <string.h>

#define ROUNDS 4000
#define DIGEST "<wsse:Password Type='" NS_WSS "#PasswordDigest'>"

static const char *one_of(const char *const *choices, size_t count)
{
    return choices[random_below((unsigned)count)];
}

#define ONE_OF(...)                                                                                \
    one_of((const char *const[]){__VA_ARGS__}, COUNT(((const char *const[]){__VA_ARGS__})))

/* From so few values that what varies often equals what counts, in every spelling. */
static const char *value(void)
{
    if (random_below(12))
        return ONE_OF("11", "12", "13", "21", "m:1", "urn:1", "2026-01-01T00:00:00Z", "YQ==");
    return ONE_OF("&#49;1", "<![CDATA[11]]>", "1<!-- -->1", "1<?p?>1", " 11 ", "", "a&amp;b",
                  "<m:x>11</m:x>", "12<!-->11<-->", "é");
}

static const char *perhaps(const char *open, const char *content, const char *close)
{
    return random_below(3) ? FORMAT("%s%s%s", open, content, close) : "";
}

static const char *some_header(void)
{
    const char *password = random_below(2)
                               ? perhaps(DIGEST, value(), "</wsse:Password>")
                               : perhaps("<wsse:Password>", value(), "</wsse:Password>");
    const char *user = perhaps("<wsse:Username>", value(), "</wsse:Username>");
    const char *nonce = perhaps("<wsse:Nonce>", value(), "</wsse:Nonce>");
    const char *created = perhaps("<wsu:Created>", value(), "</wsu:Created>");
    const char *stamp = perhaps("<wsu:Timestamp>", created, "</wsu:Timestamp>");
    const char *token =
        perhaps("<wsse:UsernameToken>", FORMAT("%s%s%s%s", user, password, nonce, created),
                "</wsse:UsernameToken>");
    const char *security =
        perhaps("<wsse:Security>", FORMAT("%s%s", stamp, token), "</wsse:Security>");
    const char *id =
        perhaps(ONE_OF("<wsa:MessageID>", "<wsa:MessageID id='i'>"), value(), "</wsa:MessageID>");
    return FORMAT("%s%s%s", id, security, perhaps("<m:MessageID>", value(), "</m:MessageID>"));
}

static struct str some_request(void)
{
    const char *header = some_header();
    const char *field = perhaps("<m:id>", value(), "</m:id>");
    const char *body =
        FORMAT("<m:get>%s%s</m:get>", field, random_below(10) ? "" : "<m:to href='#i'/>");
    return str_of(envelope_text(SOAP_11, header, body));
}

static struct str refilled(struct str request, const struct blanks *blanks)
{
    char *copy = arena_text(scratch, request);
    for (size_t i = 0; i < blanks->count; i++) {
        for (char *at = copy + blanks->items[i].at, *end = at + blanks->items[i].len; at < end;
             at++)
            do
                *at = (char)random_below(256);
            while (!blank_takes((struct str){at, 1}));
    }
    return (struct str){copy, request.len};
}

static struct envelope opened(struct str request)
{
    return open_bytes("Content-Type: text/xml", request);
}

TEST(any_filling_gives_the_key_of_the_full_parse)
{
    size_t with_blanks = 0;
    random_seed(8);
    for (int round = 0; round < ROUNDS; round++) {
        struct str request = some_request();
        struct envelope envelope = opened(request);
        envelope_normalise(&envelope);
        struct blanks blanks = blanks_of(&envelope);
        struct str other = refilled(request, &blanks);
        with_blanks += blanks.count > 0;
        if (!same_key(SOAP_11, (struct call){.raw = request}, (struct call){.raw = other}))
            fail_msg("%s\n%s", request.ptr, other.ptr);
        if (blanks.message_id) {
            struct blank id = blanks.items[blanks.message_id - 1];
            envelope = opened(other);
            assert_text(str_upto(str_from(other, id.at), id.len),
                        xml_text(scratch, addressing_header(&envelope, "MessageID")));
        }
        arena_free(scratch);
    }
    assert_true(with_blanks > ROUNDS / 10);
}

TEST(a_secured_request_has_a_blank_for_each_part_that_varies)
{
    struct envelope envelope = open_envelope(
        SOAP_12,
        "<wsa:MessageID>urn:1</wsa:MessageID><wsse:Security><wsu:Timestamp><wsu:Created>2001"
        "</wsu:Created><wsu:Expires>2002</wsu:Expires></wsu:Timestamp><wsse:UsernameToken>"
        "<wsse:Username>u</wsse:Username>" DIGEST
        "ZA==</wsse:Password><wsse:Nonce>bg==</wsse:Nonce>"
        "<wsu:Created>2001</wsu:Created></wsse:UsernameToken></wsse:Security>",
        "<m:get/>");
    assert_int_equal(blanks_of(&envelope).count, 6);
}

static bool only_descends(const char *source)
{
    const xmlNode *scope = parse_xml("<a xmlns:m='urn:m'/>");
    const struct xpath *xpath = xpath_compile(scratch, source, scope, &problem);
    assert_non_null(xpath);
    return xpath_only_descends(xpath);
}

TEST(an_xpath_that_could_see_the_header_is_known)
{
    static const char *const inward[] = {"m:id", "m:order/m:id", ".//m:id | m:key",
                                         "m:a[m:b='c']/@d"};
    static const char *const outward[] = {"//m:id",   "../../*",        "m:a | /*",
                                          "m:a[/*]",  "ancestor::*",    "concat(m:a,//m:b)",
                                          "m:a or/*", "preceding::m:id"};
    for (size_t i = 0; i < COUNT(inward); i++)
        assert_true(only_descends(inward[i]));
    for (size_t i = 0; i < COUNT(outward); i++)
        assert_false(only_descends(outward[i]));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(any_filling_gives_the_key_of_the_full_parse),
        CASE(a_secured_request_has_a_blank_for_each_part_that_varies),
        CASE(an_xpath_that_could_see_the_header_is_known),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
