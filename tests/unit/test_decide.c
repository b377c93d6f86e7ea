/* The whole table of what to do with a request. */
#include "tests/unit/support.h"

#include "proxy/decide.h"

#include <string.h>

static const char letters[] = {
    [ACTION_FORWARD] = 'F',        [ACTION_HOLD] = 'H',           [ACTION_SERVE_STORED] = 'S',
    [ACTION_OVERLAY] = 'O',        [ACTION_FABRICATE] = 'M',      [ACTION_ENQUEUE] = 'Q',
    [ACTION_REFUSE_OFFLINE] = 'x', [ACTION_REFUSE_BACKLOG] = 'b', [ACTION_REFUSE_UNSTORED] = 'u',
};

static const struct situation circumstances[] = {
    {.offline = false},
    {.backlog = true},
    {.backlog = true, .held = true},
    {.offline = true},
    {.offline = true, .backlog = true},
};

/* A group for each of the circumstances above, with a letter for each value of enum stored. */
static const char *row(struct conduct conduct)
{
    struct buf out = {0};
    for (size_t i = 0; i < COUNT(circumstances); i++) {
        struct situation situation = circumstances[i];
        buf_add_text(&out, i ? " " : "");
        for (situation.stored = STORED_NONE; situation.stored <= STORED_FRESH; situation.stored++)
            buf_add(&out, &letters[decide(conduct, situation)], 1);
    }
    return arena_adopt(scratch, &out).ptr;
}

TEST(every_kind_of_request_in_every_situation)
{
    static const struct {
        enum effect effect;
        bool queueable, fabricates;
        const char *expected;
    } table[] = {
        {EFFECT_READS, false, false, "FFFSS HHHHH FFFFF xSSSS OOOOO"},
        {EFFECT_READS, false, true, "FFFSS HHHHH FFFFF MSSSS OOOOO"},
        {EFFECT_READS, true, false, "FFFSS HHHHH FFFFF QQQSS OOOOO"},
        {EFFECT_READS, true, true, "FFFSS HHHHH FFFFF QQQSS OOOOO"},
        {EFFECT_WRITES, false, false, "FFFFF HHHHH bbbbb xxxxx xxxxx"},
        {EFFECT_WRITES, false, true, "FFFFF HHHHH bbbbb xxxxx xxxxx"},
        {EFFECT_WRITES, true, false, "FFFFF QQQQQ QQQQQ QQQQQ QQQQQ"},
        {EFFECT_WRITES, true, true, "FFFFF QQQQQ QQQQQ QQQQQ QQQQQ"},
        {EFFECT_UNKNOWN, false, false, "FFFFF HHHHH bbbbb xxxxx xxxxx"},
        {EFFECT_UNKNOWN, false, true, "FFFFF HHHHH bbbbb MMMMM MMMMM"},
        {EFFECT_UNKNOWN, true, false, "FFFFF QQQQQ QQQQQ QQQQQ QQQQQ"},
        {EFFECT_UNKNOWN, true, true, "FFFFF QQQQQ QQQQQ QQQQQ QQQQQ"},
        {EFFECT_NONE, false, false, "FFFFF FFFFF FFFFF xxxxx xxxxx"},
        {EFFECT_NONE, false, true, "FFFFF FFFFF FFFFF MMMMM MMMMM"},
        {EFFECT_NONE, true, false, "FFFFF FFFFF FFFFF QQQQQ QQQQQ"},
        {EFFECT_NONE, true, true, "FFFFF FFFFF FFFFF QQQQQ QQQQQ"},
    };
    for (size_t i = 0; i < COUNT(table); i++) {
        struct conduct conduct = {.effect = table[i].effect,
                                  .cacheable = true,
                                  .queueable = table[i].queueable,
                                  .fabricates = table[i].fabricates};
        assert_string_equal(FORMAT("%zu: %s", i, row(conduct)),
                            FORMAT("%zu: %s", i, table[i].expected));
    }
}

TEST(a_read_that_stays_home_is_never_forwarded)
{
    struct conduct conduct = {.effect = EFFECT_READS, .cacheable = true, .stays_home = true};
    assert_true(str_starts(str_of(row(conduct)), "uuuSS"));
    assert_int_equal(decide(conduct, (struct situation){.offline = true, .stored = STORED_STALE}),
                     ACTION_REFUSE_UNSTORED);
}

TEST(what_names_a_record_that_only_the_queue_knows_is_never_forwarded)
{
    static const enum action once_held[] = {
        [EFFECT_NONE] = ACTION_REFUSE_BACKLOG,
        [EFFECT_READS] = ACTION_OVERLAY,
        [EFFECT_WRITES] = ACTION_REFUSE_BACKLOG,
        [EFFECT_UNKNOWN] = ACTION_REFUSE_BACKLOG,
    };
    for (enum effect effect = EFFECT_NONE; effect <= EFFECT_UNKNOWN; effect++) {
        struct situation situation = {.backlog = true, .unsendable = true};
        assert_int_equal(decide((struct conduct){.effect = effect}, situation), ACTION_HOLD);
        situation.held = true;
        assert_int_equal(decide((struct conduct){.effect = effect}, situation), once_held[effect]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(every_kind_of_request_in_every_situation),
        CASE(a_read_that_stays_home_is_never_forwarded),
        CASE(what_names_a_record_that_only_the_queue_knows_is_never_forwarded),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
