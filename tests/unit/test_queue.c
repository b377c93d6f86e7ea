/* The queue's order, states and limits. What it does with its files is in test_queue_disk.c. */
#include "tests/unit/support.h"

#include <pthread.h>

#define LANE 1
#define OTHER_LANE 2

/* Waiting for the disk would prove nothing here. */
int skip_sync(int fd) INSTEAD_OF(fsync);
int skip_sync(int fd)
{
    (void)fd;
    return 0;
}

TEST(an_item_comes_back_as_it_went_in)
{
    reopen_queue();
    struct queue_item item = {
        .lane = UINT64_MAX,
        .repeatable = true,
        .records = HASHES(7, 8),
        .labels = HASHES(9),
        .title = "putItem",
        .address = "http://a.test/",
        .payload = BYTES("a\0b"),
    };
    assert_true(queue_push(queue, &item, NULL));
    reopen_queue();
    struct queue_item back = load(1);
    assert_true(back.lane == UINT64_MAX && back.repeatable && back.created == item.created);
    assert_true(back.records.count == 2 && back.records.items[1] == 8);
    assert_true(back.labels.count == 1 && back.labels.items[0] == 9);
    assert_string_equal(back.title, "putItem");
    assert_string_equal(back.address, "http://a.test/");
    assert_true(str_equal(back.payload, item.payload));
}

TEST(a_lane_plays_in_order_and_one_at_a_time)
{
    reopen_queue();
    assert_false(queue_would_wait(queue, LANE, NO_HASHES));
    push(LANE, HASHES(7));
    push(LANE, HASHES(8));
    assert_true(queue_would_wait(queue, LANE, HASHES(9)));
    struct queue_item second = load(2);
    assert_false(queue_begin(queue, &second, NULL));
    struct queue_item first = begin(1);
    assert_int_equal(queue_next(queue, LANE), 0);
    assert_false(queue_begin(queue, &first, NULL));
    first.state = QUEUE_DELIVERED;
    assert_true(queue_settle(queue, &first, NULL));
    play(2, QUEUE_DELIVERED);
    assert_string_equal(queue_states(), "");
    assert_false(queue_would_wait(queue, LANE, HASHES(7)));
}

TEST(lanes_do_not_wait_for_each_other)
{
    reopen_queue();
    play(push(LANE, HASHES(7)), QUEUE_NEEDS_AUTH);
    assert_false(queue_would_wait(queue, OTHER_LANE, HASHES(7)));
    push(OTHER_LANE, HASHES(7));
    assert_int_equal(queue_lanes(queue, scratch).count, 2);
    play(2, QUEUE_DELIVERED);
    struct hashes lanes = queue_lanes(queue, scratch);
    assert_true(lanes.count == 1 && lanes.items[0] == LANE);
}

TEST(each_outcome_holds_what_it_should)
{
    const struct {
        enum queue_state outcome;
        struct hashes records;
        uint64_t next; /* of three items, the second having the same record; 0 for none */
    } cases[] = {
        {QUEUE_DELIVERED, HASHES(7), 2},  {QUEUE_PENDING, HASHES(7), 1},
        {QUEUE_NEEDS_AUTH, HASHES(7), 0}, {QUEUE_FAILED, HASHES(7), 3},
        {QUEUE_IN_DOUBT, HASHES(7), 3},   {QUEUE_FAILED, NO_HASHES, 0},
        {QUEUE_IN_DOUBT, NO_HASHES, 0},   {QUEUE_FAILED, HASHES(7, 7), 3},
    };
    reopen_queue();
    for (size_t lane = 0; lane < COUNT(cases); lane++) {
        uint64_t first = push(lane, cases[lane].records);
        uint64_t expected = cases[lane].next ? first + cases[lane].next - 1 : 0;
        push(lane, HASHES(7));
        push(lane, HASHES(8));
        play(first, cases[lane].outcome);
        assert_int_equal(queue_next(queue, lane), expected);
        reopen_queue();
        assert_int_equal(queue_next(queue, lane), expected);
    }
}

TEST(a_held_item_holds_its_other_records)
{
    reopen_queue();
    play(push(LANE, HASHES(7)), QUEUE_FAILED);
    push(LANE, HASHES(7, 8));
    push(LANE, HASHES(8));
    assert_int_equal(queue_next(queue, LANE), 0);
    assert_true(queue_would_wait(queue, LANE, HASHES(8)));
    assert_false(queue_would_wait(queue, LANE, HASHES(9)));
    assert_string_equal(listed_reason(1), "why");
    assert_string_equal(listed_reason(2), "waits for write 1");
    assert_string_equal(listed_reason(3), "waits for write 2");
    assert_true(queue_drop(queue, 1, NULL));
    assert_int_equal(queue_next(queue, LANE), 2);
}

TEST(a_retried_item_keeps_its_place_but_waits_for_one_in_flight)
{
    reopen_queue();
    play(push(LANE, HASHES(7)), QUEUE_FAILED);
    struct queue_item flying = begin(push(LANE, HASHES(8)));
    assert_true(queue_retry(queue, 1, NULL));
    assert_int_equal(queue_next(queue, LANE), 0);
    flying.state = QUEUE_PENDING;
    assert_true(queue_settle(queue, &flying, NULL));
    assert_int_equal(queue_next(queue, LANE), 1);
}

TEST(states_survive_a_restart)
{
    reopen_queue();
    for (enum queue_state outcome = QUEUE_NEEDS_AUTH; outcome <= QUEUE_DELIVERED; outcome++)
        play(push(outcome, NO_HASHES), outcome);
    assert_true(queue_drop(queue, push(10, NO_HASHES), NULL));
    play(push(11, NO_HASHES), QUEUE_PENDING);
    reopen_queue();
    assert_string_equal(queue_states(), "1:needs-auth 2:failed 3:in-doubt 6:pending");
    assert_string_equal(listed_reason(2), "why");
    assert_text(load(2).payload, "payload");
    assert_text(load(4).result, "reply");
    for (uint64_t id = 1; id <= 3; id++)
        assert_true(queue_retry(queue, id, NULL));
    reopen_queue();
    assert_string_equal(queue_states(), "1:pending 2:pending 3:pending 6:pending");
    assert_string_equal(listed_reason(2), "");
}

TEST(a_restart_while_sending_leaves_doubt_unless_repeatable)
{
    reopen_queue();
    begin(push(LANE, NO_HASHES));
    assert_true(queue_push(queue, &(struct queue_item){.lane = 2, .repeatable = true}, NULL));
    begin(2);
    for (int restarts = 0; restarts < 2; restarts++) {
        reopen_queue();
        assert_string_equal(queue_states(), "1:in-doubt 2:pending");
    }
    assert_has(listed_reason(1), "stopped while sending");
    assert_true(queue_retry(queue, 1, NULL));
    play(2, QUEUE_DELIVERED);
    reopen_queue();
    assert_string_equal(queue_states(), "1:pending");
}

static void assert_unchangeable(uint64_t id, const char *words)
{
    assert_refused(queue_retry(queue, id, &problem), words);
    assert_refused(queue_drop(queue, id, &problem), words);
    assert_refused(queue_replace_payload(queue, id, str_of("new"), &problem), words);
}

TEST(only_an_item_at_rest_can_be_changed)
{
    reopen_queue();
    play(push(LANE, NO_HASHES), QUEUE_DELIVERED);
    assert_true(queue_drop(queue, push(LANE, NO_HASHES), NULL));
    begin(push(LANE, NO_HASHES));
    assert_unchangeable(1, "has been delivered");
    assert_unchangeable(2, "there is no write 2");
    assert_unchangeable(3, "is being sent");
    assert_unchangeable(4, "there is no write 4");
}

TEST(a_delivered_item_cannot_be_settled_again)
{
    reopen_queue();
    struct queue_item item = load(push(LANE, NO_HASHES));
    play(1, QUEUE_DELIVERED);
    assert_refused(queue_settle(queue, &item, &problem), "has been delivered");
    reopen_queue();
    assert_string_equal(queue_states(), "");
}

TEST(an_outdated_copy_is_neither_sent_nor_saved)
{
    reopen_queue();
    struct queue_item old = load(push(LANE, NO_HASHES));
    assert_true(queue_replace_payload(queue, 1, str_of("new"), NULL));
    assert_refused(queue_begin(queue, &old, &problem), "changed");
    old.state = QUEUE_FAILED;
    assert_refused(queue_settle(queue, &old, &problem), "changed");
    reopen_queue();
    assert_text(begin(1).payload, "new");
}

TEST(labels_count_while_an_item_may_take_effect)
{
    reopen_queue();
    for (uint64_t lane = 1; lane <= 2; lane++)
        assert_true(
            queue_push(queue, &(struct queue_item){.lane = lane, .labels = HASHES(5)}, NULL));
    assert_false(queue_has_label(queue, HASHES(6)));
    play(1, QUEUE_DELIVERED);
    play(2, QUEUE_IN_DOUBT);
    reopen_queue();
    assert_true(queue_has_label(queue, HASHES(6, 5)));
    assert_true(queue_retry(queue, 2, NULL));
    play(2, QUEUE_FAILED);
    assert_false(queue_has_label(queue, HASHES(5)));
    assert_true(queue_retry(queue, 2, NULL));
    assert_true(queue_has_label(queue, HASHES(5)));
    assert_true(queue_drop(queue, 2, NULL));
    assert_false(queue_has_label(queue, HASHES(5)));
}

TEST(only_a_pending_item_takes_an_explanation)
{
    reopen_queue();
    queue_explain(queue, push(LANE, NO_HASHES), "offline");
    assert_string_equal(listed_reason(1), "offline");
    play(1, QUEUE_FAILED);
    queue_explain(queue, 1, "offline");
    assert_string_equal(listed_reason(1), "why");
}

TEST(the_count_is_limited_and_nothing_is_evicted)
{
    assert_true(reopen_queue_with((struct queue_options){.most_items = 2}));
    play(push(LANE, HASHES(7)), QUEUE_FAILED);
    push(LANE, HASHES(8));
    assert_refused(queue_push(queue, &(struct queue_item){0}, &problem), "limit of 2 writes");
    play(2, QUEUE_DELIVERED);
    push(LANE, NO_HASHES);
    assert_true(reopen_queue_with((struct queue_options){.most_items = 1}));
    assert_string_equal(queue_states(), "1:failed 3:pending");
}

TEST(the_size_is_limited)
{
    struct queue_options options = {.most_bytes = 1 << 20};
    struct queue_item large = {.payload = str_of(repeated("0123456789", 60000))};
    assert_true(reopen_queue_with(options));
    assert_true(queue_push(queue, &large, NULL));
    assert_refused(queue_push(queue, &large, &problem), "limit of 1 MiB");
    assert_true(reopen_queue_with(options));
    assert_false(queue_push(queue, &large, NULL));
    assert_true(queue_replace_payload(queue, 1, str_of("small"), NULL));
    assert_true(queue_push(queue, &large, NULL));
}

TEST(the_result_of_a_failed_item_counts_toward_the_size)
{
    reopen_queue();
    struct queue_item item = begin(push(LANE, NO_HASHES));
    item.state = QUEUE_FAILED;
    item.result = str_of(repeated("0123456789", 1000));
    assert_true(queue_settle(queue, &item, NULL));
    uint64_t bytes = queue_totals(queue).bytes;
    assert_true(bytes > item.result.len);
    reopen_queue();
    assert_int_equal(queue_totals(queue).bytes, bytes);
}

TEST(an_item_too_large_to_read_back_is_refused)
{
    reopen_queue();
    /* Only the length is looked at. */
    struct queue_item item = {.payload = {"", BUF_DEFAULT_LIMIT}};
    assert_refused(queue_push(queue, &item, &problem), "limit");
    assert_refused(queue_replace_payload(queue, push(LANE, NO_HASHES), item.payload, &problem),
                   "limit");
    assert_text(load(1).payload, "payload");
}

TEST(a_reader_changes_nothing)
{
    reopen_queue();
    push(LANE, NO_HASHES);
    write_file(temporary("queue/torn.tmp"), str_of("x"));
    const char *before = listing(temporary("queue"));
    assert_true(reopen_queue_with((struct queue_options){.read_only = true}));
    struct queue_item item = load(1);
    assert_refused(queue_push(queue, &item, &problem), "reading only");
    assert_refused(queue_begin(queue, &item, &problem), "reading only");
    item.state = QUEUE_DELIVERED;
    assert_refused(queue_settle(queue, &item, &problem), "reading only");
    assert_unchangeable(1, "reading only");
    assert_string_equal(listing(temporary("queue")), before);
}

enum {
    PUSHERS = 4,
    PUSHES = 50,
};

static void *push_series(void *name)
{
    for (int i = 0; i < PUSHES; i++) {
        char payload[] = {*(char *)name, (char)i};
        queue_push(queue, &(struct queue_item){.lane = LANE, .payload = {payload, 2}}, NULL);
    }
    return NULL;
}

TEST(concurrent_pushes_all_arrive_in_their_own_order)
{
    pthread_t threads[PUSHERS];
    char names[PUSHERS] = {0, 1, 2, 3};
    int seen[PUSHERS] = {0};
    reopen_queue();
    for (int i = 0; i < PUSHERS; i++)
        assert_int_equal(pthread_create(&threads[i], NULL, push_series, &names[i]), 0);
    /* Play back meanwhile, as the proxy does. */
    uint64_t played = 0;
    for (int i = 0; i <= PUSHERS; i++) {
        for (uint64_t id; (id = queue_next(queue, LANE)) != 0; play(id, QUEUE_DELIVERED)) {
            struct str payload = load(id).payload;
            assert_int_equal(id, ++played);
            assert_int_equal(payload.ptr[1], seen[(int)payload.ptr[0]]++);
        }
        if (i < PUSHERS)
            pthread_join(threads[i], NULL);
    }
    assert_int_equal(played, PUSHERS * PUSHES);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(an_item_comes_back_as_it_went_in),
        CASE(a_lane_plays_in_order_and_one_at_a_time),
        CASE(lanes_do_not_wait_for_each_other),
        CASE(each_outcome_holds_what_it_should),
        CASE(a_held_item_holds_its_other_records),
        CASE(a_retried_item_keeps_its_place_but_waits_for_one_in_flight),
        CASE(states_survive_a_restart),
        CASE(a_restart_while_sending_leaves_doubt_unless_repeatable),
        CASE(only_an_item_at_rest_can_be_changed),
        CASE(a_delivered_item_cannot_be_settled_again),
        CASE(an_outdated_copy_is_neither_sent_nor_saved),
        CASE(labels_count_while_an_item_may_take_effect),
        CASE(only_a_pending_item_takes_an_explanation),
        CASE(the_count_is_limited_and_nothing_is_evicted),
        CASE(the_size_is_limited),
        CASE(the_result_of_a_failed_item_counts_toward_the_size),
        CASE(an_item_too_large_to_read_back_is_refused),
        CASE(a_reader_changes_nothing),
        CASE(concurrent_pushes_all_arrive_in_their_own_order),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
