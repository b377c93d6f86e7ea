/* The queue's files: the order of syncs, a failing disk, and damage. */
#include "tests/unit/support.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define LANE 1
#define FIRST "000000000001-0000000000000001"
#define SECOND "000000000002-0000000000000001"
#define MAGIC "soapdish-queue\n"

/* One letter for each step: f syncs a file, d a directory, and r renames. */
static char steps[16];
static char failing_step;

static bool take_step(char step)
{
    size_t len = strlen(steps);
    if (len + 1 < sizeof steps)
        steps[len] = step;
    if (step != failing_step)
        return true;
    failing_step = 0;
    errno = EIO;
    return false;
}

static const char *steps_taken(void)
{
    const char *taken = text_of(str_of(steps));
    memset(steps, 0, sizeof steps);
    return taken;
}

int real_rename(int from_dir, const char *from, int to_dir, const char *to) ORIGINAL(renameat);
int note_rename(int from_dir, const char *from, int to_dir, const char *to) INSTEAD_OF(renameat);
int note_sync(int fd) INSTEAD_OF(fsync);

int note_rename(int from_dir, const char *from, int to_dir, const char *to)
{
    return take_step('r') ? real_rename(from_dir, from, to_dir, to) : -1;
}

int note_sync(int fd)
{
    struct stat info;
    return fstat(fd, &info) == 0 && take_step(S_ISDIR(info.st_mode) ? 'd' : 'f') ? 0 : -1;
}

static const char *files(void)
{
    return listing(temporary("queue"));
}

TEST(changes_are_synced_in_order)
{
    reopen_queue();
    steps_taken();
    push(LANE, NO_HASHES);
    assert_string_equal(steps_taken(), "frd");
    assert_true(queue_replace_payload(queue, 1, str_of("new"), NULL));
    assert_string_equal(steps_taken(), "frd");
    struct queue_item item = begin(1);
    assert_string_equal(steps_taken(), "rd");
    assert_string_equal(files(), FIRST ".sending");
    item.state = QUEUE_FAILED;
    assert_true(queue_settle(queue, &item, NULL));
    assert_string_equal(steps_taken(), "rdfr");
    assert_true(queue_retry(queue, 1, NULL));
    assert_string_equal(steps_taken(), "rd");
}

TEST(files_are_private_and_dropping_empties_them)
{
    struct stat info;
    reopen_queue();
    push(LANE, NO_HASHES);
    assert_true(stat(temporary("queue"), &info) == 0 && (info.st_mode & 077) == 0);
    assert_true(stat(temporary("queue/" FIRST ".pending"), &info) == 0 && !(info.st_mode & 077));
    assert_true(queue_drop(queue, 1, NULL));
    assert_int_equal(read_file(temporary("queue/" FIRST ".dropped")).len, 0);
}

TEST(a_push_that_fails_leaves_nothing)
{
    reopen_queue();
    for (const char *step = "frd"; *step; step++) {
        failing_step = *step;
        assert_refused(queue_push(queue, &(struct queue_item){.lane = LANE}, &problem),
                       strerror(EIO));
        assert_string_equal(files(), "");
        assert_false(queue_would_wait(queue, LANE, NO_HASHES));
    }
}

TEST(nothing_is_sent_unless_the_disk_knows)
{
    reopen_queue();
    struct queue_item item = load(push(LANE, NO_HASHES));
    for (const char *step = "rd"; *step; step++) {
        failing_step = *step;
        assert_false(queue_begin(queue, &item, NULL));
        assert_string_equal(queue_states(), "1:pending");
        assert_string_equal(files(), FIRST ".pending");
    }
}

TEST(an_unrecorded_delivery_is_not_sent_again)
{
    reopen_queue();
    struct queue_item item = begin(push(LANE, NO_HASHES));
    item.state = QUEUE_DELIVERED;
    failing_step = 'r';
    assert_false(queue_settle(queue, &item, NULL));
    assert_string_equal(queue_states(), "");
    reopen_queue();
    assert_string_equal(queue_states(), "1:in-doubt");
}

TEST(ids_are_not_used_again_once_the_queue_empties)
{
    reopen_queue();
    play(push(LANE, NO_HASHES), QUEUE_DELIVERED);
    reopen_queue();
    assert_true(queue_drop(queue, push(LANE, NO_HASHES), NULL));
    reopen_queue();
    assert_int_equal(push(LANE, NO_HASHES), 3);
}

TEST(trimming_history_keeps_the_highest_id)
{
    const uint64_t last = QUEUE_HISTORY + 2;
    reopen_queue();
    for (uint64_t id = 1; id <= last; id++)
        push(LANE, NO_HASHES);
    /* This takes an id, but leaves no file to remember it by. */
    failing_step = 'f';
    assert_false(queue_push(queue, &(struct queue_item){0}, NULL));
    assert_true(queue_drop(queue, last, NULL));
    for (uint64_t id = 1; id < last; id++)
        play(id, QUEUE_DELIVERED);
    reopen_queue();
    assert_true(push(LANE, NO_HASHES) > last);
    assert_false(queue_load(queue, scratch, 2, &(struct queue_item){0}, NULL));
    assert_text(load(3).result, "reply");
}

static void check_damage(struct str damaged)
{
    const char *path = temporary("queue/" FIRST ".pending");
    write_file(path, damaged);
    reopen_queue();
    assert_string_equal(queue_states(), "1:failed 2:pending");
    assert_has(listed_reason(1), path);
    assert_int_equal(queue_next(queue, LANE), 0);
    assert_refused(queue_retry(queue, 1, &problem), "damaged");
    assert_true(str_equal(read_file(path), damaged));
}

TEST(any_cut_or_altered_byte_is_noticed_and_the_file_kept)
{
    reopen_queue();
    push(LANE, HASHES(7));
    push(LANE, HASHES(7));
    struct str sound = read_file(temporary("queue/" FIRST ".pending"));
    for (size_t at = 0; at < sound.len; at++) {
        char *altered = arena_text(scratch, sound);
        altered[at] ^= 0x10;
        check_damage((struct str){altered, sound.len});
        check_damage(str_upto(sound, at));
    }
    check_damage((struct str){sound.ptr, sound.len + 1});
    check_damage(read_file(temporary("queue/" SECOND ".pending")));
    assert_true(queue_drop(queue, 1, NULL));
    assert_int_equal(queue_next(queue, LANE), 2);
}

TEST(damage_holds_the_lane_only_if_the_records_are_lost)
{
    const char *path = temporary("queue/" FIRST ".pending");
    reopen_queue();
    push(LANE, HASHES(7));
    push(LANE, HASHES(8));
    struct str sound = read_file(path);
    write_file(path, str_upto(sound, sound.len - 1));
    reopen_queue();
    assert_int_equal(queue_next(queue, LANE), 2);
    write_file(path, str_upto(sound, 30));
    reopen_queue();
    assert_int_equal(queue_next(queue, LANE), 0);
}

TEST(damage_while_running_fails_the_item)
{
    struct queue_item item;
    reopen_queue();
    push(LANE, NO_HASHES);
    push(LANE, NO_HASHES);
    write_file(temporary("queue/" FIRST ".pending"), str_of("junk"));
    assert_int_equal(unlink(temporary("queue/" SECOND ".pending")), 0);
    assert_refused(queue_load(queue, scratch, 1, &item, &problem), "damaged");
    assert_refused(queue_load(queue, scratch, 2, &item, &problem), "damaged");
    assert_string_equal(queue_states(), "1:pending 2:pending");
    push(LANE, NO_HASHES);
    assert_false(queue_fail_if_damaged(queue, scratch, 3, &item));
    assert_true(queue_fail_if_damaged(queue, scratch, 1, &item));
    assert_true(queue_fail_if_damaged(queue, scratch, 2, &item));
    assert_has(item.reason, SECOND);
    assert_string_equal(queue_states(), "1:failed 2:failed 3:pending");
    assert_true(queue_drop(queue, 2, NULL));
}

TEST(a_torn_write_is_removed_and_a_stranger_left)
{
    reopen_queue();
    write_file(temporary("queue/" FIRST ".pending.tmp"), str_of(MAGIC));
    write_file(temporary("queue/notes"), str_of("mine"));
    reopen_queue();
    assert_string_equal(queue_states(), "");
    assert_string_equal(files(), "notes");
}

TEST(two_files_with_one_id_are_refused)
{
    reopen_queue();
    push(LANE, NO_HASHES);
    write_file(temporary("queue/" FIRST ".delivered"), str_of(""));
    assert_refused(reopen_queue_with((struct queue_options){0}), "same number");
}

/* A file as version 1 wrote it. Later versions must go on reading it, so never change these bytes.
 */
#define U64(low) low "\0\0\0\0\0\0\0"
/* clang-format off */
#define SAMPLE_HEAD(version) \
    U64("\x67") \
    U64(version) U64("\1") U64("\1") U64("\x7b") U64("\1") /* id, lane, created, repeatable */ \
    U64("\1") U64("\7") U64("\0")                          /* records, labels */ \
    U64("\5") "title" U64("\7") "address" U64("\3") "why"
#define SAMPLE_BODY U64("\x1c") U64("\7") "payload" U64("\5") "reply" "\x43\x0d\x99\xe7\x33\x84\xd8\x78"
#define VERSION_1 BYTES(MAGIC SAMPLE_HEAD("\1") "\x07\x86\x24\x9b\x82\x32\x1a\xed" SAMPLE_BODY)
#define VERSION_2 BYTES(MAGIC SAMPLE_HEAD("\2") "\xc2\xc3\xeb\xac\x20\x67\xd7\x4e" SAMPLE_BODY)
/* clang-format on */

TEST(version_1_is_read_and_written)
{
    const char *path = temporary("queue/" FIRST ".failed");
    reopen_queue();
    write_file(path, VERSION_1);
    reopen_queue();
    struct queue_item item = load(1);
    assert_true(item.created == 123 && item.repeatable && item.labels.count == 0);
    assert_true(item.records.count == 1 && item.records.items[0] == 7);
    assert_string_equal(item.title, "title");
    assert_string_equal(item.address, "address");
    assert_string_equal(item.reason, "why");
    assert_text(item.payload, "payload");
    assert_text(item.result, "reply");

    write_file(path, str_of(""));
    assert_true(queue_settle(queue, &item, NULL));
    assert_true(str_equal(read_file(path), VERSION_1));
}

TEST(a_newer_format_is_refused_untouched)
{
    const char *path = temporary("queue/" FIRST ".sending");
    reopen_queue();
    write_file(path, VERSION_2);
    write_file(temporary("queue/torn.tmp"), str_of("x"));
    assert_refused(reopen_queue_with((struct queue_options){0}), "newer version");
    assert_string_equal(files(), FIRST ".sending torn.tmp");
    assert_true(str_equal(read_file(path), VERSION_2));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(changes_are_synced_in_order),
        CASE(files_are_private_and_dropping_empties_them),
        CASE(a_push_that_fails_leaves_nothing),
        CASE(nothing_is_sent_unless_the_disk_knows),
        CASE(an_unrecorded_delivery_is_not_sent_again),
        CASE(ids_are_not_used_again_once_the_queue_empties),
        CASE(trimming_history_keeps_the_highest_id),
        CASE(any_cut_or_altered_byte_is_noticed_and_the_file_kept),
        CASE(damage_holds_the_lane_only_if_the_records_are_lost),
        CASE(damage_while_running_fails_the_item),
        CASE(a_torn_write_is_removed_and_a_stranger_left),
        CASE(two_files_with_one_id_are_refused),
        CASE(version_1_is_read_and_written),
        CASE(a_newer_format_is_refused_untouched),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
