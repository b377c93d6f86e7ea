/* When feeds are asked for, where their links may lead, and how a subscription is stored. */
#include "tests/unit/support.h"

#include "feed/subscription.h"
#include "http/fence.h"

#define MINUTE ((int64_t)60000)
#define HOUR (60 * MINUTE)
#define INTERVAL (15 * MINUTE)
#define NOW (1000 * HOUR)

static int64_t pause_after(struct schedule *schedule, enum check_result result, int64_t rest)
{
    schedule_after(schedule, &(struct check){result, rest, NULL}, INTERVAL, NOW, 0);
    return schedule_wait(schedule, NOW);
}

TEST(a_good_feed_rests_for_the_interval_or_its_ttl_up_to_a_day)
{
    struct schedule schedule = {0};
    assert_int_equal(schedule_wait(&schedule, NOW), 0);
    assert_int_equal(pause_after(&schedule, CHECK_GOOD, MINUTE), INTERVAL);
    assert_int_equal(pause_after(&schedule, CHECK_GOOD, 2 * HOUR), 2 * HOUR);
    assert_int_equal(pause_after(&schedule, CHECK_GOOD, 999 * HOUR), 24 * HOUR);
}

TEST(failures_double_the_pause_until_one_check_is_good)
{
    struct schedule schedule = {0};
    assert_int_equal(pause_after(&schedule, CHECK_FAILED, 0), 2 * INTERVAL);
    assert_int_equal(pause_after(&schedule, CHECK_UNREACHABLE, 0), MINUTE);
    assert_int_equal(pause_after(&schedule, CHECK_DISOWNED, 0), 4 * INTERVAL);
    schedule.failures = 1000;
    assert_int_equal(pause_after(&schedule, CHECK_FAILED, 0), 24 * HOUR);
    pause_after(&schedule, CHECK_GOOD, 0);
    assert_int_equal(pause_after(&schedule, CHECK_FAILED, 0), 2 * INTERVAL);
}

TEST(retry_after_outlasts_an_outage_but_not_a_clock_set_back)
{
    struct schedule schedule = {0};
    assert_int_equal(pause_after(&schedule, CHECK_FAILED, 5 * HOUR), 5 * HOUR);
    assert_int_equal(pause_after(&schedule, CHECK_UNREACHABLE, 0), 5 * HOUR);
    assert_true(schedule_is_barred(&schedule, NOW + 4 * HOUR));
    assert_false(schedule_is_barred(&schedule, NOW + 5 * HOUR));
    assert_false(schedule_is_barred(&schedule, NOW - HOUR));
    assert_int_equal(schedule_wait(&schedule, NOW - HOUR), 0);
}

TEST(jitter_adds_up_to_a_tenth)
{
    int64_t longest = 0;
    random_seed(1);
    for (int i = 0; i < 200; i++) {
        struct schedule schedule = {0};
        schedule_after(&schedule, &(struct check){0}, INTERVAL, NOW, random_below(1U << 30));
        int64_t pause = schedule_wait(&schedule, NOW);
        assert_in_range(pause, INTERVAL, INTERVAL + INTERVAL / 10);
        longest = pause > longest ? pause : longest;
    }
    assert_true(longest > INTERVAL + INTERVAL / 20);
}

static bool is_barred(const char *feed_host, const char *link_host)
{
    struct address feed = {0}, link;
    assert_true(!feed_host || address_from_host(feed_host, &feed));
    assert_true(address_from_host(link_host, &link));
    struct fence fence = fence_around("news.test", &feed);
    return fence_bars(&fence, &link);
}

TEST(links_lead_to_public_addresses_and_the_feeds_own)
{
    static const char *const private_hosts[] = {
        "127.0.0.1",   "0.0.0.0",         "10.1.2.3",   "172.16.0.1",      "172.31.255.255",
        "192.168.0.1", "169.254.169.254", "100.64.0.1", "224.0.0.1",       "::1",
        "::",          "fe80::1",         "fd00::1",    "::ffff:10.1.2.3", "64:ff9b::a01:203"};
    static const char *const public_hosts[] = {"172.32.0.1", "100.128.0.1", "11.0.0.1", "2600::1"};
    for (size_t i = 0; i < COUNT(private_hosts); i++) {
        assert_true(is_barred("11.0.0.1", private_hosts[i]));
        assert_true(is_barred("10.9.9.9", private_hosts[i]));
        assert_true(is_barred(NULL, private_hosts[i]));
        assert_false(is_barred(private_hosts[i], private_hosts[i]));
    }
    for (size_t i = 0; i < COUNT(public_hosts); i++)
        assert_false(is_barred("10.9.9.9", public_hosts[i]));
}

TEST(a_subscription_is_read_back_whole_or_not_at_all)
{
    struct request request = {.method = "GET", .headers = headers_of("Authorization: Bearer a")};
    assert_true(url_parse(scratch, "http://news.test/feed", &request.url, &problem));
    struct get_keys keys = get_keys_of(scratch, &request, &(struct rules){0}, "client");
    struct subscription feed = subscription_for(scratch, &keys, true), back;
    feed.title = "News";
    feed.schedule.due = NOW;
    struct str bytes = subscription_encode(scratch, &feed);

    assert_int_equal(subscription_decode(scratch, bytes, &back), SEAL_OK);
    assert_string_equal(headers_get(&back.request.headers, "Authorization"), "Bearer a");
    assert_string_equal(back.title, "News");
    assert_true(back.remote && !back.anonymous && back.schedule.due == NOW);
    for (size_t len = 0; len < bytes.len; len++)
        assert_int_equal(subscription_decode(scratch, str_upto(bytes, len), &back), SEAL_DAMAGED);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(a_good_feed_rests_for_the_interval_or_its_ttl_up_to_a_day),
        CASE(failures_double_the_pause_until_one_check_is_good),
        CASE(retry_after_outlasts_an_outage_but_not_a_clock_set_back),
        CASE(jitter_adds_up_to_a_tenth),
        CASE(links_lead_to_public_addresses_and_the_feeds_own),
        CASE(a_subscription_is_read_back_whole_or_not_at_all),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
