/* URLs, headers, codings and rules. */
#include "tests/unit/support.h"

static struct url parsed(const char *text)
{
    struct url url = {0};
    assert_true(url_parse(scratch, text, &url, NULL));
    return url;
}

TEST(an_origin_is_tidied_and_a_target_never)
{
    static const struct {
        const char *url, *origin, *target;
        unsigned port;
    } cases[] = {
        {"HTTP://A.Test:80", "http://a.test", "/", 80},
        {"https://a.test:443?q", "https://a.test", "/?q", 443},
        {"https://a.test:80/", "https://a.test:80", "/", 80},
        {"http://[::1]:8080/", "http://[::1]:8080", "/", 8080},
        {"http://a.test/A/../%2f//é?a=%zz&@ b", "http://a.test", "/A/../%2f//é?a=%zz&@ b", 80},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        struct url url = parsed(cases[i].url);
        assert_string_equal(url.origin, cases[i].origin);
        assert_string_equal(url.target, cases[i].target);
        assert_int_equal(url.port, cases[i].port);
    }
    struct url url = parsed("http://a.test/ws;jsessionid=1?a=b?c");
    assert_text(url_query(&url), "a=b?c");
    assert_string_equal(url_endpoint(scratch, &url), "http://a.test/ws");
}

TEST(bad_urls_are_explained)
{
    static const char *const cases[][2] = {
        {"/relative", "must start with"},          {"ftp://a.test/", "must start with"},
        {"http://ann:p@a.test/", "user name"},     {"http://a.test/\r\n", "control character"},
        {"http:///path", "no valid host"},         {"http://a.test:0/", "no valid host"},
        {"http://a.test:65536", "no valid host"},  {"http://a b/", "no valid host"},
        {"http://%2561.test/", "percent-encoded"}, {"http://a[%61/", "no valid host"},
    };
    struct url url;
    for (size_t i = 0; i < COUNT(cases); i++)
        assert_refused(url_parse(scratch, cases[i][0], &url, &problem), cases[i][1]);
}

TEST(connect_needs_a_host_and_a_port)
{
    struct url url;
    assert_true(url_parse_authority(scratch, "[::1]:80", &url, NULL));
    assert_string_equal(url.text, "[::1]:80");
    assert_refused(url_parse_authority(scratch, "[::1]", &url, &problem), "HOST:PORT");
    assert_refused(url_parse_authority(scratch, "a.test/:1", &url, &problem), "HOST:PORT");
}

TEST(references_are_resolved)
{
    static const char *const cases[][2] = {
        {"../c.xsd#top", "http://a.test/c.xsd"},
        {"?xsd=1", "http://a.test/a/b?xsd=1"},
        {"//b.test/", "http://b.test/"},
        {"HTTPS://B.test", "https://b.test/"},
    };
    struct url base = parsed("http://a.test/a/b?wsdl"), url;
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_true(url_resolve(scratch, &base, cases[i][0], &url));
        assert_string_equal(url.text, cases[i][1]);
    }
    assert_false(url_resolve(scratch, &base, "file:///a.xsd", &url));
}

/* Headers */

TEST(fields_keep_their_order_and_spelling)
{
    struct headers headers = headers_of("a: 1\nB: 2\nA: 3\nC: 4\nD:");
    headers_set(scratch, &headers, "A", "5");
    headers_set(scratch, &headers, "E", "6");
    headers_remove(&headers, "b c");
    assert_string_equal(headers_text(&headers), "a: 5\nD: \nE: 6");
}

TEST(invalid_fields_are_refused)
{
    static const char *const lines[] = {"no colon", ": x", "a b: x", "a: x\r\nb: y"};
    for (size_t i = 0; i < COUNT(lines); i++)
        assert_false(header_parse(scratch, str_of(lines[i]), &(struct header){0}));
}

TEST(fields_of_one_connection_are_dropped)
{
    struct headers all = headers_of("X-Hop: 1\nConnection: close, x-hop\nKeep-Alive: 1\nA: 1\n"
                                    "Proxy-Authorization: x\nTransfer-Encoding: chunked");
    struct headers kept = headers_end_to_end(scratch, &all);
    assert_string_equal(headers_text(&kept), "A: 1");
}

TEST(parameters_are_found)
{
    static const char *const cases[][2] = {
        {"t/x;p=1", "1"},
        {"t/x ; q ; P = \"a;\\\"b\" ; r=2", "a;\"b"},
        {"t/x; q=\"; p=1\"; p=2", "2"},
        {"Digest q=\"a, b\", p=1, r=2", "1"},
        {"t/x; p=\"open", "open"},
        {"t/x; p=", ""},
    };
    for (size_t i = 0; i < COUNT(cases); i++)
        assert_string_equal(header_parameter(scratch, cases[i][0], "p"), cases[i][1]);
    assert_null(header_parameter(scratch, "t/x; pp=1; p", "p"));
    assert_null(header_parameter(scratch, NULL, "p"));
}

TEST(numbers_in_fields_are_read_strictly)
{
    static const struct {
        int64_t (*read)(const struct headers *);
        const char *lines;
        int64_t value;
    } cases[] = {
        {headers_content_length, "", LENGTH_UNKNOWN},
        {headers_content_length, "Content-Length: 5\nContent-Length: 5", 5},
        {headers_content_length, "Content-Length: 5\nContent-Length: 6", LENGTH_INVALID},
        {headers_content_length, "Content-Length: +5", LENGTH_INVALID},
        {headers_content_length, "Content-Length: 9223372036854775808", LENGTH_INVALID},
        {headers_retry_after, "Retry-After: 2", 2000},
        {headers_retry_after, "Retry-After: soon", 0},
        {headers_retry_after, "Retry-After: Sat, 01 Jan 2000 00:00:00 GMT", 0},
        {headers_retry_after, "Retry-After: Fri, 01 Jan 2500 00:00:00 GMT", 86400000},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        struct headers headers = headers_of(cases[i].lines);
        assert_int_equal(cases[i].read(&headers), cases[i].value);
    }
}

TEST(a_request_is_unpacked_whole_or_not_at_all)
{
    struct request request = {"POST", parsed("https://a.test/%2f?a"), headers_of("A: 1\nb:"),
                              BYTES("a\0b")};
    struct buf out = {0};
    pack_request(&out, &request);
    struct str bytes = arena_adopt(scratch, &out);
    for (size_t len = 0; len <= bytes.len; len++) {
        struct unpacker in = {str_upto(bytes, len), scratch, false};
        request = unpack_request(&in);
        assert_int_equal(in.failed, len < bytes.len);
    }
    assert_string_equal(request.url.text, "https://a.test/%2f?a");
    assert_string_equal(headers_text(&request.headers), "A: 1\nb: ");
    assert_true(request_is(&request, "POST") && str_equal(request.body, BYTES("a\0b")));
}

/* Codings */

TEST(the_coding_is_read_from_every_field)
{
    static const struct {
        const char *lines;
        enum coding coding;
    } cases[] = {
        {"", CODING_IDENTITY},
        {"Content-Encoding: UTF-8", CODING_IDENTITY},
        {"Content-Encoding: x-gzip", CODING_GZIP},
        {"Content-Encoding: identity\nContent-Encoding: Deflate", CODING_DEFLATE},
        {"Content-Encoding: gzip, gzip", CODING_OTHER},
        {"Content-Encoding: gzip\nContent-Encoding: gzip", CODING_OTHER},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        struct headers headers = headers_of(cases[i].lines);
        assert_int_equal(coding_of(&headers), cases[i].coding);
    }
}

static const char *decoded(enum coding coding, struct str body)
{
    struct str plain;
    return coding_decode(scratch, coding, body, &plain, &problem) ? text_of(plain) : NULL;
}

TEST(every_form_of_compression_is_decoded_but_not_a_cut_one)
{
    struct str gzip = coding_encode(scratch, CODING_GZIP, str_of("abc"));
    struct str zlib = coding_encode(scratch, CODING_DEFLATE, str_of("abc"));
    struct buf twice = {0};
    buf_add_str(&twice, gzip);
    buf_add_str(&twice, gzip);
    assert_string_equal(decoded(CODING_GZIP, arena_adopt(scratch, &twice)), "abcabc");
    assert_string_equal(decoded(CODING_DEFLATE, zlib), "abc");
    assert_string_equal(decoded(CODING_DEFLATE, (struct str){zlib.ptr + 2, zlib.len - 6}), "abc");
    for (size_t len = 1; len < gzip.len; len++)
        assert_refused(decoded(CODING_GZIP, str_upto(gzip, len)), "damaged");
}

TEST(decompression_is_limited)
{
    struct str zeros = {arena_alloc(scratch, BODY_LIMIT + 1), BODY_LIMIT + 1};
    struct str over = coding_encode(scratch, CODING_GZIP, zeros);
    struct str within = coding_encode(scratch, CODING_GZIP, str_from(zeros, 1));
    assert_non_null(decoded(CODING_GZIP, within));
    assert_refused(decoded(CODING_GZIP, over), "limit of 16 MiB");
    assert_int_equal(coding_peek(scratch, CODING_GZIP, str_upto(over, 500), 100).len, 100);
}

TEST(accept_encoding_is_weighed)
{
    static const struct {
        const char *lines;
        bool identity, gzip;
    } cases[] = {
        {"", true, false},
        {"Accept-Encoding: br, GZIP;q=0.5", true, true},
        {"Accept-Encoding: gzip; q=0.000, *", true, false},
        {"Accept-Encoding: *;q=0, gzip", false, true},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        struct headers headers = headers_of(cases[i].lines);
        assert_int_equal(coding_accepted(&headers, "identity"), cases[i].identity);
        assert_int_equal(coding_accepted(&headers, "gzip"), cases[i].gzip);
    }
}

TEST(matching_rules_apply_in_order)
{
    struct rule items[] = {
        {.match = pattern_compile(scratch, "/ws", 0, NULL), .lifetime = -1, .bypass = true},
        {.match = pattern_compile(scratch, "^http://a", 0, NULL), .lifetime = 5},
        {.match = pattern_compile(scratch, "", 0, NULL), .lifetime = 9},
    };
    struct rules all = {items, COUNT(items)};
    struct rules first = rules_for(scratch, &all, "http://a.test/ws");
    struct rules second = rules_for(scratch, &all, "http://b.test/");
    assert_true(rules_bypass(&first) && rules_lifetime(&first, 0) == 5);
    assert_true(!rules_bypass(&second) && rules_lifetime(&second, 0) == 9);
    assert_refused(pattern_compile(scratch, "a(", 0, &problem), "bad pattern 'a('");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(an_origin_is_tidied_and_a_target_never),
        CASE(bad_urls_are_explained),
        CASE(connect_needs_a_host_and_a_port),
        CASE(references_are_resolved),
        CASE(fields_keep_their_order_and_spelling),
        CASE(invalid_fields_are_refused),
        CASE(fields_of_one_connection_are_dropped),
        CASE(parameters_are_found),
        CASE(numbers_in_fields_are_read_strictly),
        CASE(a_request_is_unpacked_whole_or_not_at_all),
        CASE(the_coding_is_read_from_every_field),
        CASE(every_form_of_compression_is_decoded_but_not_a_cut_one),
        CASE(decompression_is_limited),
        CASE(accept_encoding_is_weighed),
        CASE(matching_rules_apply_in_order),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
