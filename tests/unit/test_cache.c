/* The cache's limits, invalidation, restarts, and a disk that fails. */
#include "tests/unit/support.h"

#include "cache/cache.h"

#include <errno.h>
#include <lmdb.h>
#include <string.h>

#define HOUR ((int64_t)3600 * 1000)
#define ROOMY ((struct cache_limits){.bytes = 1 << 20, .retain = HOUR})
#define AT_MOST(count) ((struct cache_limits){1 << 20, count, HOUR, EVICTION_LRU})

static struct cache *cache;
static int64_t now;
static int commit_error, failing_commits, syncs;
static void (*before_commit)(void);

int64_t read_clock(void) INSTEAD_OF(clock_wall);
int count_sync(MDB_env *env, int force) INSTEAD_OF(mdb_env_sync);
int try_commit(MDB_txn *txn) INSTEAD_OF(mdb_txn_commit);
int real_commit(MDB_txn *txn) ORIGINAL(mdb_txn_commit);

int64_t read_clock(void)
{
    return now;
}

int count_sync(MDB_env *env, int force)
{
    (void)env, (void)force;
    syncs++;
    return 0;
}

int try_commit(MDB_txn *txn)
{
    if (before_commit)
        before_commit();
    if (failing_commits == 0)
        return real_commit(txn);
    failing_commits--;
    mdb_txn_abort(txn);
    return commit_error;
}

static void fail_commits(int count, int code)
{
    failing_commits = count;
    commit_error = code;
}

static void close_cache(void *unused)
{
    (void)unused;
    failing_commits = 0;
    before_commit = NULL;
    cache_close(cache);
    cache = NULL;
}

static bool reopen(struct cache_limits limits)
{
    close_cache(NULL);
    arena_defer(scratch, close_cache, NULL);
    cache = cache_open(temporary("cache"), limits, &problem);
    return cache != NULL;
}

/* Entries are named by one letter; a capital one is evicted last. */
static struct digest key_named(char name)
{
    return (struct digest){{(uint8_t)name}};
}

static struct cache_entry entry_named(char name, const char *body, struct hashes tags)
{
    struct cache_entry entry = {.key = key_named(name), .tags = tags, .evict_last = name < 'a'};
    struct response response = {.status = 200, .body = str_of(body)};
    cache_entry_fill(scratch, &entry, &(struct headers){0}, &response);
    return entry;
}

static bool put(char name, const char *body, struct hashes tags)
{
    struct cache_entry entry = entry_named(name, body, tags);
    return cache_put(cache, &entry, cache_ticket(cache));
}

static void put_all(const char *names, const char *body)
{
    for (; *names; names++)
        assert_true(put(*names, body, NO_HASHES));
}

static const char *get(char name)
{
    struct digest key = key_named(name);
    struct cache_entry entry;
    return cache_get(cache, scratch, &key, &entry) ? text_of(entry.response.body) : "(miss)";
}

/* The next to be evicted first. */
static const char *contents(void)
{
    struct digest *keys;
    size_t count = cache_keys(cache, scratch, &keys);
    char *names = arena_alloc(scratch, count + 1);
    for (size_t i = 0; i < count; i++)
        names[i] = (char)keys[i].bytes[0];
    return names;
}

TEST(the_latest_answer_survives_a_restart)
{
    assert_true(reopen(ROOMY));
    assert_string_equal(get('a'), "(miss)");
    put_all("ab", "old");
    put_all("a", "new");
    struct cache_totals before = cache_totals(cache);
    assert_true(reopen(ROOMY));
    assert_string_equal(get('a'), "new");
    assert_string_equal(get('b'), "old");
    assert_int_equal(cache_totals(cache).entries, 2);
    assert_int_equal(cache_totals(cache).bytes, before.bytes);
}

static const char *body_of_size(size_t size)
{
    char *body = arena_alloc(scratch, size + 1);
    for (size_t i = 0; i < size; i++)
        body[i] = (char)('a' + (i + size) % 23);
    return body;
}

/* They shrink through the sizes at which an entry fills its last piece exactly. */
TEST(an_entry_of_any_size_comes_back_whole_and_alone)
{
    assert_true(reopen(ROOMY));
    for (size_t pieces = 2; pieces > 0; pieces--) {
        for (size_t size = pieces * 16368; size > pieces * 16368 - 300; size--) {
            const char *body = body_of_size(size);
            put_all("a", body);
            assert_string_equal(get('a'), body);
        }
    }
}

TEST(the_file_stays_near_the_size_of_its_entries_however_they_mix)
{
    assert_true(reopen((struct cache_limits){2 << 20, 0, HOUR, EVICTION_LRU}));
    const char *large = body_of_size(200000);
    random_seed(1);
    for (int i = 0; i < 5000; i++) {
        size_t size = random_below(25) ? 2000 + random_below(2000) : 200000 - random_below(20000);
        struct cache_entry entry = entry_named('a', large + 200000 - size, NO_HASHES);
        entry.key.bytes[1] = (uint8_t)random_below(256);
        assert_true(cache_put(cache, &entry, cache_ticket(cache)));
    }
    assert_in_range(read_file(temporary("cache/data.mdb")).len, 2 << 20, 7 << 19);
}

TEST(the_least_recently_used_goes_first)
{
    struct cache_entry entry;
    struct digest second = key_named('b');
    assert_true(reopen(AT_MOST(3)));
    put_all("abc", "x");
    get('a');
    assert_true(cache_peek(cache, scratch, &second, &entry));
    put_all("d", "x");
    assert_string_equal(contents(), "cad");
    get('c');
    assert_true(reopen(AT_MOST(3)));
    assert_string_equal(contents(), "adc");
    assert_true(reopen(AT_MOST(1)));
    assert_true(reopen(ROOMY));
    assert_string_equal(contents(), "c");
}

TEST(marked_entries_go_last)
{
    assert_true(reopen(AT_MOST(2)));
    put_all("Wab", "x");
    assert_true(reopen(AT_MOST(2)));
    put_all("c", "x");
    assert_string_equal(contents(), "cW");
    put_all("XY", "x");
    assert_false(put('d', "x", NO_HASHES));
    assert_string_equal(contents(), "XY");
}

TEST(how_often_an_entry_was_used_survives_a_restart)
{
    struct cache_limits limits = {1 << 20, 5, HOUR, EVICTION_PREDICTIVE};
    assert_true(reopen(limits));
    put_all("Wa", "x");
    for (int i = 0; i < 20; i++)
        get('a');
    put_all("a", "newer");
    assert_true(reopen(limits));
    put_all("bcdefg", "x");
    assert_string_equal(contents(), "aefgW");
}

TEST(size_is_limited)
{
    assert_true(reopen(ROOMY));
    put_all("abcd", repeated("0123456789", 30000));
    assert_string_equal(contents(), "bcd");
    assert_in_range(cache_totals(cache).bytes, 900000, ROOMY.bytes);

    /* What cannot fit evicts nothing but the answer that it supersedes. */
    assert_false(put('c', repeated("0123456789", 110000), NO_HASHES));
    assert_true(reopen(ROOMY));
    assert_string_equal(contents(), "bd");
}

TEST(age_is_limited_however_often_an_entry_is_used)
{
    assert_true(reopen(ROOMY));
    put_all("aW", "x");
    now += HOUR;
    put_all("b", "x");
    assert_string_equal(get('a'), "x");
    now++;
    assert_string_equal(get('a'), "(miss)");
    cache_maintain(cache);
    assert_string_equal(contents(), "b");
    close_cache(NULL);
    now += HOUR;
    assert_true(reopen(ROOMY));
    assert_string_equal(contents(), "");
}

TEST(a_tag_removes_the_entries_that_carry_it_now)
{
    assert_true(reopen(ROOMY));
    put('a', "x", HASHES(1, 2, 2));
    put('b', "x", HASHES(2));
    put('c', "x", HASHES(2));
    put('c', "x", HASHES(3));
    put('d', "x", HASHES(4));
    assert_true(reopen(ROOMY));
    int before = syncs;
    cache_invalidate(cache, HASHES(9));
    assert_int_equal(syncs, before);
    cache_invalidate(cache, HASHES(1, 2, 4));
    assert_int_equal(syncs, before + 1);
    assert_string_equal(contents(), "c");
    assert_true(reopen(ROOMY));
    assert_string_equal(contents(), "c");
}

TEST(removal_counts_what_was_there)
{
    assert_true(reopen(ROOMY));
    put_all("ab", "x");
    assert_int_equal(cache_remove(cache, (struct digest[]){key_named('a'), key_named('z')}, 2), 1);
    assert_true(reopen(ROOMY));
    assert_string_equal(contents(), "b");
}

TEST(an_answer_that_a_write_overtook_is_not_stored)
{
    assert_true(reopen(ROOMY));
    struct cache_entry outdated = entry_named('a', "old", HASHES(1));
    struct cache_entry unrelated = entry_named('b', "x", HASHES(2));
    uint64_t ticket = cache_ticket(cache);
    cache_invalidate(cache, HASHES(1));
    assert_false(cache_put(cache, &outdated, ticket));
    assert_true(cache_put(cache, &unrelated, ticket));
    assert_true(put('a', "new", HASHES(1)));
    assert_false(cache_put(cache, &outdated, ticket));
    assert_string_equal(get('a'), "new");
}

/* Offers an entry for each name at once, with that body. Returns y or n for each. */
static const char *put_together(const char *names, const char *const *bodies, uint64_t ticket)
{
    size_t count = strlen(names);
    struct cache_entry *entries = arena_alloc(scratch, count * sizeof *entries);
    struct offer *offers = arena_alloc(scratch, count * sizeof *offers);
    char *results = arena_alloc(scratch, count + 1);
    for (size_t i = 0; i < count; i++) {
        struct hashes tags = {0};
        hashes_add(scratch, &tags, (uint64_t)names[i]);
        entries[i] = entry_named(names[i], bodies[i], tags);
        offers[i] = (struct offer){.entry = &entries[i], .ticket = ticket};
    }
    cache_put_all(cache, offers, count);
    for (size_t i = 0; i < count; i++)
        results[i] = offers[i].stored ? 'y' : 'n';
    return results;
}

TEST(offers_that_share_a_commit_count_in_their_order)
{
    struct cache_limits limits = ROOMY;
    limits.bytes = 10000;
    assert_true(reopen(limits));
    put_all("bd", "old");
    uint64_t ticket = cache_ticket(cache);
    cache_invalidate(cache, HASHES('c'));
    const char *bodies[] = {"first", body_of_size(10000), "overtaken", "second", "new"};
    assert_string_equal(put_together("abcad", bodies, ticket), "ynnyy");
    assert_true(reopen(limits));
    assert_string_equal(contents(), "ad");
    assert_string_equal(get('a'), "second");
    assert_string_equal(get('d'), "new");
}

TEST(offers_keep_to_the_limits_though_they_evict_each_other)
{
    const char *large = body_of_size(600000);
    const char *bodies[] = {"1", "2", "3", "4", "5", large, large, large};
    assert_true(reopen(AT_MOST(2)));
    put_all("z", "old");
    assert_string_equal(put_together("abcd", bodies, cache_ticket(cache)), "nnyy");
    assert_true(reopen((struct cache_limits){.bytes = 8 << 20, .retain = HOUR}));
    assert_string_equal(contents(), "cd");
    assert_string_equal(put_together("abcdefgh", bodies, cache_ticket(cache)), "yyyyyyyy");
    assert_string_equal(get('h'), large);
}

/* A failing disk */

TEST(a_full_database_makes_room)
{
    assert_true(reopen(ROOMY));
    put_all("abcdefg", "x");
    fail_commits(1, MDB_MAP_FULL);
    assert_true(put('h', "x", NO_HASHES));
    assert_string_equal(contents(), "cdefgh");
    fail_commits(100, MDB_MAP_FULL);
    assert_false(put('i', "x", NO_HASHES));
    assert_string_equal(get('i'), "(miss)");
    assert_string_equal(get('h'), "x");
}

TEST(a_full_disk_still_serves_but_not_what_was_superseded)
{
    assert_true(reopen(ROOMY));
    put_all("ab", "old");
    fail_commits(100, ENOSPC);
    assert_false(put('a', "new", NO_HASHES));
    assert_string_equal(get('a'), "(miss)");
    assert_string_equal(get('b'), "old");
}

static const char *seen_meanwhile;

static void read_meanwhile(void)
{
    seen_meanwhile = get('a');
}

TEST(an_outdated_entry_that_cannot_be_removed_is_never_seen_again)
{
    assert_true(reopen(ROOMY));
    put('a', "old", HASHES(1));
    fail_commits(100, ENOSPC);
    cache_invalidate(cache, HASHES(1));
    assert_string_equal(get('a'), "(miss)");
    fail_commits(0, 0);
    before_commit = read_meanwhile;
    assert_true(put('a', "new", HASHES(1)));
    assert_string_equal(seen_meanwhile, "(miss)");
    assert_true(reopen(ROOMY));
    assert_string_equal(get('a'), "(miss)");
}

TEST(an_entry_whose_eviction_failed_can_still_be_outdated)
{
    assert_true(reopen(AT_MOST(1)));
    put('a', "x", HASHES(1));
    fail_commits(1, ENOSPC);
    put_all("b", "x");
    cache_invalidate(cache, HASHES(1));
    assert_true(reopen(ROOMY));
    assert_string_equal(contents(), "b");
}

/* Damage */

static struct str stored_file(void)
{
    assert_true(reopen(ROOMY));
    put_all("a", "the first body");
    put_all("bcd", repeated("filler", 2000));
    close_cache(NULL);
    return read_file(temporary("cache/data.mdb"));
}

TEST(a_damaged_database_is_set_aside)
{
    struct str sound = stored_file();
    char *scrambled = arena_text(scratch, sound);
    memset(scrambled + sound.len / 4, 0xa5, sound.len - sound.len / 4);
    const struct str files[] = {
        str_of(repeated("junk", 5000)),
        str_upto(sound, sound.len / 4),
        {scrambled, sound.len},
    };
    for (size_t i = 0; i < COUNT(files); i++) {
        close_cache(NULL);
        write_file(temporary("cache/data.mdb"), files[i]);
        assert_true(reopen(ROOMY));
        put_all("z", "x");
        assert_string_equal(contents(), "z");
        assert_true(str_equal(read_file(temporary("cache/data.mdb.damaged")), files[i]));
    }
}

TEST(a_damaged_entry_is_a_miss)
{
    struct str sound = stored_file();
    char *altered = arena_text(scratch, sound);
    for (size_t at; (at = str_find((struct str){altered, sound.len}, "first")) < sound.len;)
        altered[at] = 'F';
    write_file(temporary("cache/data.mdb"), (struct str){altered, sound.len});
    assert_true(reopen(ROOMY));
    assert_string_equal(get('a'), "(miss)");
    assert_has(get('b'), "filler");
}

static void set_version(char version)
{
    MDB_env *env;
    MDB_txn *txn = NULL;
    MDB_dbi meta;
    MDB_val name = {strlen("version"), "version"}, value = {8, (char[8]){version}};
    assert_true(mdb_env_create(&env) == 0 && mdb_env_set_maxdbs(env, 8) == 0 &&
                mdb_env_open(env, temporary("cache"), MDB_NOSYNC, 0600) == 0 &&
                mdb_txn_begin(env, NULL, 0, &txn) == 0 &&
                mdb_dbi_open(txn, "meta", 0, &meta) == 0 &&
                mdb_put(txn, meta, &name, &value, 0) == 0 && mdb_txn_commit(txn) == 0);
    mdb_env_close(env);
}

TEST(a_newer_format_is_refused_and_an_older_one_replaced)
{
    stored_file();
    set_version(2);
    assert_refused(reopen(ROOMY), "newer version");
    set_version(1);
    assert_true(reopen(ROOMY));
    assert_string_equal(contents(), "abcd");
    close_cache(NULL);
    set_version(0);
    assert_true(reopen(ROOMY));
    assert_string_equal(contents(), "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(the_latest_answer_survives_a_restart),
        CASE(an_entry_of_any_size_comes_back_whole_and_alone),
        CASE(the_file_stays_near_the_size_of_its_entries_however_they_mix),
        CASE(the_least_recently_used_goes_first),
        CASE(marked_entries_go_last),
        CASE(how_often_an_entry_was_used_survives_a_restart),
        CASE(size_is_limited),
        CASE(age_is_limited_however_often_an_entry_is_used),
        CASE(a_tag_removes_the_entries_that_carry_it_now),
        CASE(removal_counts_what_was_there),
        CASE(an_answer_that_a_write_overtook_is_not_stored),
        CASE(offers_that_share_a_commit_count_in_their_order),
        CASE(offers_keep_to_the_limits_though_they_evict_each_other),
        CASE(a_full_database_makes_room),
        CASE(a_full_disk_still_serves_but_not_what_was_superseded),
        CASE(an_outdated_entry_that_cannot_be_removed_is_never_seen_again),
        CASE(an_entry_whose_eviction_failed_can_still_be_outdated),
        CASE(a_damaged_database_is_set_aside),
        CASE(a_damaged_entry_is_a_miss),
        CASE(a_newer_format_is_refused_and_an_older_one_replaced),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
