/* Containers, hashes, time, and text as people type it. */
#include "tests/unit/support.h"

#include "base/clock.h"
#include "base/file.h"
#include "base/map.h"
#include "base/text.h"

TEST(a_buffer_remembers_an_overflow)
{
    struct buf buf = {.limit = 4};
    buf_printf(&buf, "%d", 123);
    buf_shift(&buf, 1);
    buf_add_text(&buf, "456");
    buf_add_text(&buf, "7");
    assert_true(buf.overflow);
    assert_string_equal(arena_adopt(scratch, &buf).ptr, "23");
}

TEST(control_characters_are_shown_as_escapes)
{
    struct buf buf = {0};
    buf_add_printable(&buf, BYTES("a\n\0\té\x7f"), "\t");
    assert_text(arena_adopt(scratch, &buf), "a\\x0a\\x00\té\\x7f");
}

TEST(a_map_agrees_with_an_array)
{
    bool present[500] = {0};
    struct map map = {0};
    random_seed(1);
    for (int step = 0; step < 5000; step++) {
        unsigned key = random_below(COUNT(present));
        assert_ptr_equal(map_get(&map, MAP_KEY(key)), present[key] ? &present[key] : NULL);
        present[key] = random_below(3) > 0;
        if (present[key])
            map_put(&map, MAP_KEY(key), &present[key]);
        else
            map_remove(&map, MAP_KEY(key));
    }
    MAP_EACH (node, &map)
        *(bool *)map_remove(&map, (struct str){node->key, node->key_len}) = false;
    map_clear(&map, NULL);
    assert_memory_equal(present, (bool[COUNT(present)]){0}, sizeof present);
}

TEST(hashes_are_the_standard_ones)
{
    struct digest brief = digest_of(str_of("abc"));
    struct digest lengthy = digest_of(str_of(repeated("aaaaaaaaaa", 100000)));
    assert_string_equal(digest_hex(&brief).text,
                        "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
    assert_string_equal(digest_hex(&lengthy).text,
                        "cdc76e5c9914fb9281a1c7e284d73e67f1809a48a497200e046d39ccc7112cd0");
    assert_int_equal(hash64(0, str_of("")), 0x2d06800538d394c2);
}

TEST(times_are_read_and_written)
{
    int64_t wall;
    assert_true(time_from_iso(" 2026-01-31T03:00:00.5-05:30", &wall));
    assert_string_equal(time_as_iso(wall).text, "2026-01-31T08:30:00Z");
    assert_string_equal(time_as_http(wall).text, "Sat, 31 Jan 2026 08:30:00 GMT");
    assert_false(time_from_iso("2026-01-31", &wall));
}

TEST(durations_and_sizes_take_units)
{
    static const struct {
        const char *text;
        int64_t ms, bytes; /* -1 if it is none */
    } cases[] = {
        {"90", 90000, 90},
        {"0", 0, 0},
        {"250ms", 250, -1},
        {"1.5 s", 1500, -1},
        {"10m", 600000, 10 << 20},
        {"30d", 2592000000, -1},
        {"1.5G", -1, 3 << 29},
        {"64KiB", -1, 65536},
        {"", -1, -1},
        {"-1", -1, -1},
        {"1e3", -1, -1},
        {"1.2.3", -1, -1},
        {"s", -1, -1},
        {"99999999999999999999", -1, -1},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        int64_t ms;
        uint64_t bytes;
        assert_int_equal(text_to_duration(cases[i].text, &ms, NULL) ? ms : -1, cases[i].ms);
        assert_int_equal(text_to_size(cases[i].text, &bytes, NULL) ? (int64_t)bytes : -1,
                         cases[i].bytes);
    }
}

TEST(words_and_numbers_are_read_or_explained)
{
    bool flag;
    int index;
    uint64_t number;
    assert_true(text_to_bool(" Yes ", &flag, NULL) && flag);
    assert_true(text_to_bool("0", &flag, NULL) && !flag);
    assert_refused(text_to_bool("", &flag, &problem), "neither true nor false");
    assert_true(text_to_choice("ALL", "reads|all", &index, NULL) && index == 1);
    assert_refused(text_to_choice("read", "reads|all", &index, &problem), "one of reads|all");
    assert_true(str_to_u64(str_of("18446744073709551615"), &number) && number == UINT64_MAX);
    assert_false(str_to_u64(str_of("18446744073709551616"), &number));
}

TEST(only_strict_utf8_is_valid)
{
    static const char *const faults[] = {
        "\x80", "\xc0\xaf", "\xe2\x82", "\xe2\x82x", "\xed\xa0\x80", "\xf4\x90\x80\x80",
    };
    for (size_t i = 0; i < COUNT(faults); i++)
        assert_int_equal(text_valid_utf8(str_of(FORMAT("aé€𝄞%s", faults[i]))), 10);
}

TEST(directories_are_made_with_their_parents_and_listed_in_order)
{
    assert_true(dir_create(temporary("a/b"), NULL));
    write_file(temporary("a/c"), str_of("x"));
    write_file(temporary("a/.hidden"), str_of("x"));
    assert_string_equal(listing(temporary("a")), "b c");
    assert_refused(dir_create(temporary("a/c"), &problem), "not a directory");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(a_buffer_remembers_an_overflow),
        CASE(control_characters_are_shown_as_escapes),
        CASE(a_map_agrees_with_an_array),
        CASE(hashes_are_the_standard_ones),
        CASE(times_are_read_and_written),
        CASE(durations_and_sizes_take_units),
        CASE(words_and_numbers_are_read_or_explained),
        CASE(only_strict_utf8_is_valid),
        CASE(directories_are_made_with_their_parents_and_listed_in_order),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
