/* What is kept of a response, and how it is presented again. */
#include "tests/unit/support.h"

#include "cache/entry.h"

static struct cache_entry stored(const char *request, const char *response, struct str body)
{
    struct cache_entry entry = {.url = "http://a.test/", .operation = "get"};
    struct headers asked = headers_of(request);
    cache_entry_fill(scratch, &entry, &asked, &(struct response){200, headers_of(response), body});
    return entry;
}

static bool suits(struct cache_entry entry, const char *request)
{
    struct headers headers = headers_of(request);
    return cache_entry_suits(&entry, &headers);
}

static struct response presented(struct cache_entry entry, const char *request)
{
    struct headers headers = headers_of(request);
    struct response response = entry.response;
    response.headers = headers_copy(scratch, &response.headers);
    cache_entry_present(scratch, &entry, &headers, &response);
    return response;
}

TEST(what_was_meant_for_one_client_is_not_kept)
{
    struct cache_entry entry = stored("",
                                      "set-cookie: a=1\nServer: s\nSet-Cookie: b=2\nAge: 5\n"
                                      "Authentication-Info: x\nWWW-Authenticate: Negotiate x",
                                      str_of("x"));
    assert_string_equal(headers_text(&entry.response.headers), "Server: s");
}

TEST(the_coding_suits_the_request)
{
    struct str gzip = coding_encode(scratch, CODING_GZIP, str_of("body")), plain;
    struct cache_entry entry = stored("", "Content-Encoding: gzip\nETag: \"1\"\nDigest: x", gzip);
    assert_string_equal(headers_text(&entry.response.headers), "");
    assert_text(presented(entry, "").body, "body");
    assert_text(presented(entry, "Accept-Encoding: gzip").body, "body");

    struct response packed = presented(entry, "Accept-Encoding: gzip, identity;q=0");
    assert_true(coding_decode(scratch, CODING_GZIP, packed.body, &plain, NULL));
    assert_text(plain, "body");
    assert_string_equal(headers_get(&packed.headers, "Content-Encoding"), "gzip");
}

TEST(an_unknown_coding_is_only_for_those_who_accept_it)
{
    struct cache_entry entry = stored("", "Content-Encoding: br", str_of("?"));
    assert_true(suits(entry, "Accept-Encoding: gzip, br"));
    assert_false(suits(entry, "Accept-Encoding: gzip"));
    assert_false(suits(entry, ""));
}

TEST(vary_is_heeded)
{
    struct cache_entry entry = stored(
        "Accept-Language: de", "Vary: Accept-Encoding, accept-language\nVary: X-Unit", str_of("x"));
    assert_true(suits(entry, "Accept-Language: de\nAccept-Encoding: gzip\nAccept: */*"));
    assert_false(suits(entry, "Accept-Language: fr"));
    assert_false(suits(entry, "Accept-Language: de\nX-Unit:"));
    assert_false(suits(entry, ""));
}

TEST(age_is_in_seconds_and_never_negative)
{
    const int64_t day = (int64_t)86400 * 1000;
    struct cache_entry entry = stored("", "", str_of("x"));
    uint64_t age = 0;
    entry.stored -= day;
    struct response old = presented(entry, "");
    assert_true(str_to_u64(str_of(headers_get(&old.headers, "Age")), &age));
    assert_int_equal(age / 86400, 1);
    entry.stored += 2 * day;
    struct response from_the_future = presented(entry, "");
    assert_string_equal(headers_text(&from_the_future.headers), "Age: 0");
}

TEST(an_entry_is_decoded_whole_or_not_at_all)
{
    struct cache_entry entry = stored("X: 1", "Vary: X\nB:", BYTES("a\0b")), back;
    struct str bytes = cache_entry_encode(scratch, &entry);
    assert_true(cache_entry_decode(scratch, bytes, &back));
    assert_true(back.stored == entry.stored && back.response.status == 200 && suits(back, "X: 1"));
    assert_string_equal(back.operation, "get");
    assert_string_equal(headers_text(&back.response.headers), "Vary: X\nB: ");
    assert_true(str_equal(back.response.body, BYTES("a\0b")));
    for (size_t at = 0; at < bytes.len; at++) {
        char *altered = arena_text(scratch, bytes);
        altered[at] ^= 1;
        assert_false(cache_entry_decode(scratch, (struct str){altered, bytes.len}, &back));
        assert_false(cache_entry_decode(scratch, str_upto(bytes, at), &back));
    }
}

TEST(an_impossible_time_is_damage)
{
    struct cache_entry entry = stored("", "", str_of("x")), aged = entry, early = entry, read;
    aged.initial_age = INT64_MAX;
    early.stored = INT64_MIN;
    assert_true(cache_entry_decode(scratch, cache_entry_encode(scratch, &entry), &read));
    assert_false(cache_entry_decode(scratch, cache_entry_encode(scratch, &aged), &read));
    assert_false(cache_entry_decode(scratch, cache_entry_encode(scratch, &early), &read));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(what_was_meant_for_one_client_is_not_kept),
        CASE(the_coding_suits_the_request),
        CASE(an_unknown_coding_is_only_for_those_who_accept_it),
        CASE(vary_is_heeded),
        CASE(age_is_in_seconds_and_never_negative),
        CASE(an_entry_is_decoded_whole_or_not_at_all),
        CASE(an_impossible_time_is_damage),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
