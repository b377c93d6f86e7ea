/* Any exchange survives its file, and whatever git and editors do to that. */
#include "tests/unit/support.h"

#include "base/text.h"
#include "replay/har.h"
#include "replay/recording.h"

static struct str random_body(void)
{
    static const char *const pieces[] = {
        "\n",
        "\r\n",
        "\r",
        "\\",
        "\\x41",
        "### end",
        "<<<<<<< ",
        " ",
        "\t",
        "é",
        "\xe9",
        "\xff\xfe",
        "\xef\xbb\xbf",
        "<a>",
        "</a>",
        "<b/>",
        "plain text that goes on for a while",
        "?>",
    };
    struct buf out = {0};
    for (unsigned left = random_below(12); left; left--) {
        unsigned choice = random_below(COUNT(pieces) + 1);
        buf_add_str(&out, choice < COUNT(pieces) ? str_of(pieces[choice]) : BYTES("\0"));
    }
    return arena_adopt(scratch, &out);
}

static struct str random_xml(void)
{
    static const char *const pieces[] = {
        "<b>text</b>",   "<c/>",
        "<d></d>",       "\n",
        "\n  ",          "<![CDATA[><\n <]]>",
        "<!-- a><b -->", "<e f='>'><g>### end</g></e>",
        "<h>\\</h>",     "\r\n",
    };
    struct buf out = {0};
    buf_printf(&out, "%s<a xmlns='urn:%s'>", random_below(2) ? "<?xml version='1.0'?>\n" : "",
               repeated("x", 100));
    for (unsigned left = random_below(8); left; left--)
        buf_add_text(&out, pieces[random_below(COUNT(pieces))]);
    buf_add_text(&out, "</a>");
    const char *text = arena_adopt(scratch, &out).ptr;
    return random_below(4) ? str_of(text) : encoded(text, "UTF-16");
}

static struct recording recording_with(struct str request_body, struct str response_body)
{
    struct recording recording = {
        .request = {"POST", {0}, headers_of("Empty:\nOdd: \xe9 \\x41 \\"), request_body},
        .response = {500, headers_of("Set-Cookie: a=1\nSet-Cookie: b=2"), response_body},
    };
    assert_true(url_parse(scratch, "http://a/b?c=\xff", &recording.request.url, NULL));
    return recording;
}

static void assert_reads_as(struct str file, const struct recording *expected)
{
    struct recording read;
    if (!recording_decode(scratch, file, "f", &read, &problem))
        fail_msg("%s in\n%s", problem.text, text_of(file));
    assert_string_equal(read.request.url.text, expected->request.url.text);
    assert_string_equal(headers_text(&read.request.headers),
                        headers_text(&expected->request.headers));
    assert_string_equal(headers_text(&read.response.headers),
                        headers_text(&expected->response.headers));
    assert_true(str_equal(read.request.body, expected->request.body));
    assert_true(str_equal(read.response.body, expected->response.body));
}

TEST(bodies_come_back_exactly_however_the_file_is_saved)
{
    random_seed(1);
    for (int round = 0; round < 2000; round++) {
        struct recording recording = recording_with(random_body(), random_xml());
        struct str file = recording_encode(scratch, &recording);
        struct str with_crlf = text_replace(scratch, file, "\n", "\r\n");
        assert_int_equal(text_valid_utf8(file), file.len);
        assert_reads_as(file, &recording);
        assert_reads_as(text_concat(scratch, str_of("\xef\xbb\xbf"), with_crlf), &recording);
        assert_reads_as(text_replace(scratch, file, "\n", "\r"), &recording);
        assert_reads_as(encoded(with_crlf.ptr, "UTF-16"), &recording);
    }
}

TEST(a_file_that_is_cut_short_anywhere_is_refused)
{
    struct recording recording = recording_with(str_of("<a/>"), str_of("one\ntwo")), read;
    struct str file = recording_encode(scratch, &recording);
    for (size_t len = 0; len < file.len - 1; len++)
        assert_refused(recording_decode(scratch, str_upto(file, len), "f", &read, &problem), "f:");
}

TEST(a_zero_byte_does_not_cut_a_url_or_a_header_short)
{
    struct recording recording = {.request.method = "GET", .response.status = 200}, read;
    assert_true(url_parse(scratch, "http://a.test/url~", &recording.request.url, &problem));
    headers_add(scratch, &recording.request.headers, "Name", "value~");
    struct str file = recording_encode(scratch, &recording);
    const char *const places[] = {"url~", "value~"};
    for (size_t i = 0; i < COUNT(places); i++) {
        char *damaged = arena_text(scratch, file);
        damaged[str_find(file, places[i]) + 1] = '\0';
        assert_refused(
            recording_decode(scratch, (struct str){damaged, file.len}, "f", &read, &problem),
            "expected");
    }
}

static bool import_url(const char *url, struct recordings *read)
{
    const char *har = arena_printf(scratch,
                                   "{\"log\": {\"entries\": [{\"response\": {\"status\": 204}, "
                                   "\"request\": {\"method\": \"GET\", \"url\": \"%s\"}}]}}",
                                   url);
    return har_read(scratch, str_of(har), read, &problem);
}

TEST(an_imported_url_is_one_that_a_tape_can_keep)
{
    struct recordings read;
    assert_true(import_url("http://a.test/a ", &read));
    assert_int_equal(read.count, 1);
    assert_string_equal(read.items[0].request.url.text, "http://a.test/a");
    assert_refused(import_url("http://a.test/a\\u0000b", &read), "no valid URL");
}

TEST(a_url_that_is_not_utf8_is_exported_as_latin_1)
{
    struct recording recording = {.request.method = "GET", .response.status = 200};
    assert_true(url_parse(scratch, "http://a.test/caf\xE9", &recording.request.url, &problem));
    assert_has(text_of(har_write(scratch, (struct recordings){&recording, 1})),
               "a.test/caf\xC3\xA9\"");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(bodies_come_back_exactly_however_the_file_is_saved),
        CASE(a_file_that_is_cut_short_anywhere_is_refused),
        CASE(a_zero_byte_does_not_cut_a_url_or_a_header_short),
        CASE(an_imported_url_is_one_that_a_tape_can_keep),
        CASE(a_url_that_is_not_utf8_is_exported_as_latin_1),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
