/* What a write outdates, and how it is stored. */
#include "tests/unit/support.h"

#include "offline/scope.h"
#include "offline/write.h"

static struct words words_of(const char *text)
{
    struct words words = {0};
    for (struct str rest = str_of(text); rest.len;)
        words_add(scratch, &words, arena_text(scratch, str_cut(&rest, " ")));
    return words;
}

static struct subject about(const char *entity, const char *records)
{
    return (struct subject){.endpoint = "http://a/",
                            .operation = "op",
                            .entity = entity,
                            .records = words_of(records),
                            .nouns = words_of(entity)};
}

static bool outdates(struct subject write, struct subject read)
{
    return hashes_overlap(scope_of_write(scratch, &write), scope_of_read(scratch, &read));
}

TEST(a_write_outdates_its_record_and_the_lists_of_its_entity)
{
    assert_true(outdates(about("car", "1"), about("car", "1")));
    assert_true(outdates(about("car", "1 2"), about("car", "2")));
    assert_true(outdates(about("car", "1"), about("car", "")));
    assert_true(outdates(about("car", ""), about("car", "1")));
    assert_false(outdates(about("car", "1"), about("car", "2")));
    assert_false(outdates(about("car", "1"), about("van", "1")));
    assert_false(outdates(about("car", ""), about("van", "")));
}

TEST(what_names_no_entity_may_concern_any)
{
    assert_true(outdates(about("", ""), about("car", "1")));
    assert_true(outdates(about("car", "1"), about("", "2")));
}

TEST(other_operations_are_outdated_by_name_and_other_endpoints_never)
{
    struct subject write = about("car", "1"), read = about("price", "");
    write.invalidates = words_of("other op");
    assert_true(outdates(write, read));
    read.endpoint = "http://b/";
    assert_false(outdates(write, read));
}

TEST(a_shared_noun_counts_only_for_unannotated_reads)
{
    struct subject write = about("order", ""), read = about("orderstatus", "");
    read.nouns = words_of("order status");
    assert_false(outdates(write, read));
    read.guessed = true;
    assert_true(outdates(write, read));
}

/* Queues and caches hold these numbers. */
TEST(tags_do_not_change)
{
    struct subject write = about("car", "1");
    struct hashes tags = scope_of_write(scratch, &write);
    assert_string_equal(FORMAT("%016llx", (unsigned long long)tags.items[2]), "b40ae3feaa19d134");
}

TEST(a_write_is_read_back_whole_or_not_at_all)
{
    struct write write = {
        .request = {"POST", {0}, headers_of("A: 1\nB:"), BYTES("<x>\0</x>")},
        .temporary_id = "tmp-1",
        .generated = xpath_compile(scratch, "m:id", parse_xml("<a xmlns:m='urn:m'/>"), NULL),
        .outdates = HASHES(1, 2),
    };
    struct write copy;
    assert_true(url_parse(scratch, "http://a/b?c", &write.request.url, NULL));
    struct str payload = write_encode(scratch, &write);
    assert_true(write_decode(scratch, payload, &copy, &problem));
    assert_true(str_equal(copy.request.body, write.request.body));
    assert_true(str_equal(write_encode(scratch, &copy), payload));
    for (size_t len = 0; len < payload.len; len++)
        assert_refused(write_decode(scratch, str_upto(payload, len), &copy, &problem), "cannot");
    assert_refused(write_decode(scratch, BYTES("\3\0\0\0\0\0\0\0"), &copy, &problem), "newer");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(a_write_outdates_its_record_and_the_lists_of_its_entity),
        CASE(what_names_no_entity_may_concern_any),
        CASE(other_operations_are_outdated_by_name_and_other_endpoints_never),
        CASE(a_shared_noun_counts_only_for_unannotated_reads),
        CASE(tags_do_not_change),
        CASE(a_write_is_read_back_whole_or_not_at_all),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
