/* The order of eviction under each policy, and the simulation around it. */
#include "tests/unit/support.h"

#include "evict/order.h"
#include "evict/simulation.h"

#include <string.h>

#define KEYS 40

static struct order order;
static struct place places[128];

static void clear(void *unused)
{
    (void)unused;
    order_clear(&order, NULL);
}

static void start(enum eviction policy)
{
    clear(NULL);
    memset(places, 0, sizeof places);
    for (size_t i = 0; i < COUNT(places); i++)
        places[i].key.bytes[0] = (uint8_t)i;
    order_init(&order, policy, 0);
    arena_defer(scratch, clear, NULL);
}

static bool is_stored(size_t key)
{
    return table_find(&order.places, &places[key].key) != NULL;
}

/* Entries are named by one letter; a capital one is evicted last. */
static void use_all(const char *names)
{
    for (; *names; names++) {
        if (is_stored((size_t)*names))
            order_use(&order, &places[(size_t)*names]);
        else
            order_add(&order, &places[(size_t)*names], *names < 'a');
    }
}

static void advise(size_t key, double confidence)
{
    order_advise(&order, &(struct advice){places[key].key, confidence});
}

static const char *drain(void)
{
    char *names = arena_alloc(scratch, COUNT(places));
    size_t count = 0;
    for (struct place *victim; (victim = order_victim(&order, NULL)); order_remove(&order, victim))
        names[count++] = (char)victim->key.bytes[0];
    return names;
}

TEST(rules_move_values_by_their_confidence)
{
    start(EVICTION_FA_LRU);
    use_all("abcdefghi"); /* their values are 1 to 9 */
    advise('a', 0.7);     /* 1 + 8 * 0.7 */
    advise('f', -0.9);    /* 6 - 3 * 0.9 */
    advise('z', 1);
    assert_string_equal(drain(), "bcdfegahi");
}

TEST(marked_entries_go_last_whatever_the_rules_say)
{
    for (enum eviction policy = 0; policy <= EVICTION_PREDICTIVE; policy++) {
        start(policy);
        use_all("WXaaaaW");
        advise('X', -1);
        assert_ptr_equal(order_victim(&order, &places['a']), &places['a']);
        assert_string_equal(drain(), "aXW");
    }
}

TEST(a_newcomer_is_not_its_own_victim)
{
    start(EVICTION_PREDICTIVE);
    use_all("ababababababc");
    assert_ptr_not_equal(order_victim(&order, &places['c']), &places['c']);
}

/* The model is an array of values, in which an absent key has none. */
static void assert_victim_is_least(const int64_t *values)
{
    struct place *victim = order_victim(&order, NULL);
    for (size_t key = 0; key < KEYS; key++)
        if (is_stored(key))
            assert_true(values[victim - places] <= values[key]);
}

TEST(the_victim_always_has_the_least_value)
{
    int64_t values[KEYS] = {0}, top = 0;
    start(EVICTION_FA_LRU);
    random_seed(1);
    for (int step = 0; step < 20000; step++) {
        size_t key = random_below(KEYS);
        unsigned action = is_stored(key) ? random_below(8) : 8;
        double confidence = ((double)random_below(9) - 4) / 4;
        if (action < 4) {
            advise(key, confidence);
            values[key] = top - (int64_t)((double)(top - values[key]) * (1 - confidence));
        } else if (action == 4) {
            order_remove(&order, random_below(2) ? &places[key] : order_victim(&order, NULL));
        } else {
            if (action == 8)
                order_add(&order, &places[key], false);
            else
                order_use(&order, &places[key]);
            values[key] = ++top;
        }
        assert_victim_is_least(values);
    }
    assert_in_range(order.lines[0].heap_capacity, 1, 8 * KEYS);
}

/* Traces */

static struct trace trace_of(size_t reads, size_t keys, uint32_t (*key_at)(uint32_t))
{
    struct trace trace = {
        .keys = arena_alloc(scratch, keys * sizeof *trace.keys),
        .reads = arena_alloc(scratch, reads * sizeof *trace.reads),
        .key_count = keys,
        .read_count = reads,
    };
    random_seed(2);
    for (uint32_t i = 0; i < keys; i++)
        trace.keys[i].digest = digest_of((struct str){(const char *)&i, sizeof i});
    for (uint32_t i = 0; i < reads; i++)
        trace.reads[i].key = key_at(i);
    return trace;
}

static size_t hits(const struct trace *trace, enum eviction policy, size_t capacity)
{
    return simulate(trace, (struct simulation){policy, .capacity = capacity}).hits;
}

/* Of every 300 reads, 100 are of 40 favourites and 200 are never repeated. */
static uint32_t favourites_and_scans(uint32_t i)
{
    return i % 300 < 100 ? random_below(40) : 40 + i;
}

TEST(favourites_outlast_scans)
{
    struct trace trace = trace_of(15000, 15040, favourites_and_scans);
    assert_in_range(hits(&trace, EVICTION_LRU, 50), 0, 3300);
    assert_in_range(hits(&trace, EVICTION_PREDICTIVE, 50), 4800, 5000);
}

static uint32_t loop(uint32_t i)
{
    return i % 150;
}

TEST(part_of_a_loop_is_kept)
{
    struct trace trace = trace_of(15000, 150, loop);
    assert_int_equal(hits(&trace, EVICTION_LRU, 100), 0);
    assert_in_range(hits(&trace, EVICTION_PREDICTIVE, 100), 7500, simulate_belady(&trace, 100));
}

static uint32_t changing_favourites(uint32_t i)
{
    return i / 3000 * 80 + random_below(80);
}

TEST(old_favourites_make_way_for_new_ones)
{
    struct trace trace = trace_of(15000, 400, changing_favourites);
    assert_in_range(hits(&trace, EVICTION_PREDICTIVE, 100), 14000, 14600);
}

/* Many that are read once, and then the last 90 of those again. */
static uint32_t looking_back(uint32_t i)
{
    return i < 5000 ? i : i - 90;
}

TEST(with_nothing_to_go_by_the_latest_are_kept)
{
    struct trace trace = trace_of(5090, 5000, looking_back);
    assert_int_equal(hits(&trace, EVICTION_PREDICTIVE, 100), 90);
}

static uint32_t from_text(uint32_t i)
{
    return (uint32_t) "70120304230321201701"[i] - '0';
}

TEST(belady_evicts_what_is_needed_last)
{
    struct trace trace = trace_of(20, 8, from_text);
    assert_int_equal(simulate_belady(&trace, 3), 11);
    assert_int_equal(hits(&trace, EVICTION_LRU, 3), 8);
}

static uint32_t skewed(uint32_t i)
{
    (void)i;
    return random_below(1 + random_below(1 + random_below(300)));
}

TEST(no_policy_beats_belady_and_all_match_it_with_room_for_all)
{
    struct trace trace = trace_of(3000, 300, skewed);
    for (enum eviction policy = 0; policy <= EVICTION_PREDICTIVE; policy++) {
        for (size_t capacity = 1; capacity < 300; capacity *= 3)
            assert_in_range(hits(&trace, policy, capacity), 1, simulate_belady(&trace, capacity));
        assert_int_equal(hits(&trace, policy, 300), simulate_belady(&trace, 300));
    }
}

TEST(refreshes_keep_to_their_budget)
{
    struct trace trace = trace_of(15000, 150, loop);
    struct simulation plan = {EVICTION_PREDICTIVE, .capacity = 10, .refresh_percent = 20};
    struct simulated result = simulate(&trace, plan);
    assert_in_range(result.refreshes, 2500, 3000);
    assert_true(result.hits > 2000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(rules_move_values_by_their_confidence),
        CASE(marked_entries_go_last_whatever_the_rules_say),
        CASE(a_newcomer_is_not_its_own_victim),
        CASE(the_victim_always_has_the_least_value),
        CASE(favourites_outlast_scans),
        CASE(part_of_a_loop_is_kept),
        CASE(old_favourites_make_way_for_new_ones),
        CASE(with_nothing_to_go_by_the_latest_are_kept),
        CASE(belady_evicts_what_is_needed_last),
        CASE(no_policy_beats_belady_and_all_match_it_with_room_for_all),
        CASE(refreshes_keep_to_their_budget),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
