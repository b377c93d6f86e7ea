/* Frequent subtrees, clusters, rules, and their saved state. */
#include "tests/unit/support.h"

#include "base/json.h"
#include "base/map.h"
#include "evict/miner.h"
#include "evict/subtrees.h"

static struct miner *miner;

static void free_miner(void *arg)
{
    miner_free(arg);
}

static void start(void)
{
    miner = miner_new();
    arena_defer(scratch, free_miner, miner);
}

static struct tree tree_of(const char *xml)
{
    struct tree tree;
    tree_read(&tree, parse_xml(xml));
    return tree;
}

static const struct topic *see(uint64_t client, const char *query)
{
    struct tree tree = *query == '<' ? tree_of(query) : (struct tree){0};
    return miner_observe(miner, &(struct sighting){digest_of(str_of(query)), client, &tree, query});
}

/* Each letter is a query. Returns the topic of the last. */
static const struct topic *see_all(const char *letters, int times)
{
    const struct topic *topic = NULL;
    for (int i = 0; i < times; i++)
        for (const char *letter = letters; *letter; letter++)
            topic = see(1, (char[]){*letter, '\0'});
    return topic;
}

static const char *label_in(const json_t *rule, const char *side)
{
    return json_get_text(json_object_get(rule, side), "label");
}

static const json_t *find_rule(const char *after, const char *kind, const char *then)
{
    const json_t *rules = json_adopt(scratch, miner_report(miner));
    for (size_t i = 0; i < json_array_size(rules); i++) {
        const json_t *rule = json_array_get(rules, i);
        if (text_equal(label_in(rule, "after"), after) &&
            text_equal(json_get_text(rule, "kind"), kind) &&
            text_equal(label_in(rule, "then"), then))
            return rule;
    }
    return NULL;
}

static void assert_measures(const json_t *rule, double support, double confidence, double interest)
{
    assert_non_null(rule);
    assert_float_equal(json_real_value(json_object_get(rule, "support")), support, 0.01);
    assert_float_equal(json_real_value(json_object_get(rule, "confidence")), confidence, 0.01);
    assert_float_equal(json_real_value(json_object_get(rule, "interest")), interest, 0.05);
}

static size_t rule_count(void)
{
    return json_array_size(json_adopt(scratch, miner_report(miner)));
}

/* Rules */

TEST(rules_have_support_confidence_and_interest)
{
    start();
    see_all("abababac", 500);
    assert_measures(find_rule("a", "positive", "b"), 3.0 / 8, 0.75, 2);
    assert_measures(find_rule("c", "positive", "a"), 1.0 / 8, 1, 2);
    assert_measures(find_rule("c", "negative", "b"), 1.0 / 8, 1, 1.6);
    assert_null(find_rule("a", "positive", "c")); /* too little confidence */
    assert_null(find_rule("a", "negative", "c")); /* the pair is frequent */
}

TEST(what_is_merely_common_makes_no_rule)
{
    start();
    random_seed(1);
    for (int i = 0; i < 20000; i++)
        see(1, random_below(5) ? "a" : "b");
    assert_int_equal(rule_count(), 0);
}

TEST(sequences_are_per_client_and_end_at_an_interruption)
{
    start();
    for (int i = 0; i < 20; i++) {
        see(1, "a"), see(2, "x"), see(1, "b"), see(2, "y");
        miner_interrupt(miner);
    }
    assert_non_null(find_rule("a", "positive", "b"));
    assert_non_null(find_rule("x", "positive", "y"));
    assert_null(find_rule("a", "positive", "x"));
    assert_null(find_rule("b", "positive", "a"));
}

TEST(expectations_follow_confident_rules_only)
{
    struct digest keys[MINER_MOST_EXPECTED], b = digest_of(str_of("b")), c = digest_of(str_of("c"));
    start();
    see_all("abcdabce", 50);
    assert_int_equal(miner_expect(miner, see(1, "a"), keys), 2);
    assert_true(digest_equal(&keys[0], &b) && digest_equal(&keys[1], &c));
    assert_int_equal(miner_expect(miner, NULL, keys), 0);
}

TEST(habits_outlast_a_flood_in_bounded_memory_and_fade_when_they_change)
{
    start();
    see_all("ab", 200);
    for (uint64_t i = 0; i < 20 * TOPIC_SLOTS; i++)
        miner_observe(miner, &(struct sighting){.key = digest_of(MAP_KEY(i)), .client = i});
    assert_non_null(find_rule("a", "positive", "b"));
    assert_in_range(miner_save(miner, scratch).len, 1, 40 * TOPIC_SLOTS);
    see_all("ac", 600);
    assert_null(find_rule("a", "positive", "b"));
    see_all("xy", 400000);
    assert_true(json_real_value(json_object_get(find_rule("a", "positive", "c"), "support")) <
                0.0002);
}

/* Subtrees */

TEST(a_tree_shows_names_and_no_values)
{
    struct tree tree = tree_of("<Find mode='all'><in><city>Oslo</city><city/></in><password>x"
                               "</password><Slot name='apiKey'><v>y</v></Slot></Find>");
    assert_string_equal(tree_text(scratch, &tree),
                        "Find(@mode=* in(city=* city) password Slot(@name v))");
    tree = tree_of(FORMAT("<a>%s</a>", repeated("<b>1</b>", 100)));
    assert_int_equal(tree.count, TREE_NODES);
}

static const char *cluster_of(const char *query, const char *queries, size_t least_support)
{
    struct tree *trees = arena_alloc(scratch, SUBTREES_MOST_QUERIES * sizeof *trees);
    struct subtrees *found = ARENA_NEW(scratch, struct subtrees);
    size_t count = 0;
    for (struct str rest = str_of(queries); rest.len;)
        trees[count++] = tree_of(FORMAT("<q>%s</q>", text_of(str_cut(&rest, " "))));
    subtrees_mine(found, trees, count, least_support);
    struct tree tree = tree_of(query);
    const struct subtree *chosen = subtrees_choose(found, &tree);
    return chosen ? tree_text(scratch, &chosen->tree) : "(none)";
}

TEST(a_query_joins_the_largest_then_the_commonest_then_the_most_alike)
{
    const char *query = "<q><a/><b/><c/></q>";
    assert_string_equal(cluster_of(query, "<a/> <a/> <a/> <b/><c/> <b/><c/>", 2), "q(b c)");
    assert_string_equal(cluster_of(query, "<a/> <a/> <b/> <b/> <b/>", 2), "q(b)");
    assert_string_equal(cluster_of(query, "<a/><x/> <a/><y/> <b/> <b/><z/>", 2), "q(b)");
    assert_string_equal(cluster_of(query, "<a/> <a/><y/> <b/><x/> <b/><z/>", 2), "q(a)");
    assert_string_equal(cluster_of("<other/>", "<a/> <a/>", 2), "(none)");
}

#define LEAVES 7
#define QUERIES 24

/* By trying every set of its leaves. */
static size_t largest_frequent_part(const unsigned *sets, unsigned set, size_t least_support)
{
    size_t largest = 0;
    for (unsigned part = 0; part < 1U << LEAVES; part++) {
        size_t support = 0, size = (size_t)__builtin_popcount(part);
        for (size_t i = 0; i < QUERIES; i++)
            support += (sets[i] & part) == part;
        if ((set & part) == part && support >= least_support && size > largest)
            largest = size;
    }
    return largest + 1;
}

TEST(mining_finds_what_brute_force_does)
{
    struct tree *trees = arena_alloc(scratch, QUERIES * sizeof *trees);
    struct subtrees *found = ARENA_NEW(scratch, struct subtrees);
    random_seed(3);
    for (int round = 0; round < 40; round++) {
        unsigned sets[QUERIES];
        size_t least_support = 2 + random_below(8);
        for (size_t i = 0; i < QUERIES; i++) {
            const char *leaves = "";
            sets[i] = random_below(1U << LEAVES);
            for (unsigned leaf = 0; leaf < LEAVES; leaf++)
                leaves = sets[i] >> leaf & 1 ? FORMAT("%s<e%u/>", leaves, leaf) : leaves;
            trees[i] = tree_of(FORMAT("<q>%s</q>", leaves));
        }
        subtrees_mine(found, trees, QUERIES, least_support);
        for (size_t i = 0; i < QUERIES; i++)
            assert_int_equal(subtrees_choose(found, &trees[i])->tree.count,
                             largest_frequent_part(sets, sets[i], least_support));
    }
}

/* Clusters */

#define SEARCHES "Find(kind=* text pin)"

static const struct topic *search(int number)
{
    return see(1,
               FORMAT("<Find><kind>car</kind><text>word%d</text><pin>1234</pin></Find>", number));
}

static void search_between_others(void)
{
    start();
    for (int i = 0; i < 60; i++)
        see(1, "a"), search(i), see(1, "b");
}

TEST(infrequent_queries_take_part_through_their_cluster)
{
    struct advice advice[MINER_MOST_ADVICE];
    search_between_others();
    assert_non_null(find_rule("a", "positive", SEARCHES));
    assert_non_null(find_rule(SEARCHES, "positive", "b"));
    assert_non_null(find_rule("b", "negative", SEARCHES));

    const struct topic *a = see(1, "a");
    size_t count = miner_advise(miner, a, EVICTION_FA_LRU, advice), raised = 0;
    for (size_t i = 0; i < count; i++)
        raised += advice[i].confidence > 0;
    assert_int_equal(raised, CLUSTER_MEMBERS);
    assert_int_equal(count, CLUSTER_MEMBERS + 1); /* and b is lowered */
    assert_int_equal(miner_advise(miner, a, EVICTION_PREDICTIVE, advice), 0);
    assert_int_equal(miner_advise(miner, search(99), EVICTION_PREDICTIVE, advice), 1);
}

/* Saving */

TEST(what_is_saved_comes_back)
{
    search_between_others();
    struct str saved = miner_save(miner, scratch);
    size_t count = rule_count();
    start();
    assert_int_equal(miner_load(miner, saved), SEAL_OK);
    assert_true(str_equal(miner_save(miner, scratch), saved));
    assert_int_equal(rule_count(), count);
    assert_string_equal(search(99)->label, SEARCHES);
}

TEST(damage_loads_nothing_even_under_a_sound_checksum)
{
    search_between_others();
    struct str saved = miner_save(miner, scratch);
    start();
    assert_int_equal(miner_load(miner, str_upto(saved, saved.len - 1)), SEAL_DAMAGED);
    size_t refused = 0;
    random_seed(4);
    for (int round = 0; round < 300; round++) {
        struct buf altered = {0};
        buf_add_str(&altered, str_upto(saved, saved.len - 8));
        altered.data[random_below((unsigned)altered.len)] ^= (char)(1 + random_below(127));
        start();
        if (miner_load(miner, seal_end(scratch, &altered)) != SEAL_OK) {
            assert_int_equal(rule_count(), 0);
            refused++;
        }
        assert_non_null(see_all("pq", 3));
    }
    assert_true(refused > 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(rules_have_support_confidence_and_interest),
        CASE(what_is_merely_common_makes_no_rule),
        CASE(sequences_are_per_client_and_end_at_an_interruption),
        CASE(expectations_follow_confident_rules_only),
        CASE(habits_outlast_a_flood_in_bounded_memory_and_fade_when_they_change),
        CASE(a_tree_shows_names_and_no_values),
        CASE(a_query_joins_the_largest_then_the_commonest_then_the_most_alike),
        CASE(mining_finds_what_brute_force_does),
        CASE(infrequent_queries_take_part_through_their_cluster),
        CASE(what_is_saved_comes_back),
        CASE(damage_loads_nothing_even_under_a_sound_checksum),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
