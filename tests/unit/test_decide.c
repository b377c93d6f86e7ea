/* The whole table of what to do with a request. */
#include "support.h"

#include "proxy/decide.h"

#include <string.h>

static const char letters[] = {
    [ACTION_FORWARD] = 'F',        [ACTION_HOLD] = 'H',           [ACTION_SERVE_STORED] = 'S',
    [ACTION_OVERLAY] = 'O',        [ACTION_FABRICATE] = 'M',      [ACTION_ENQUEUE] = 'Q',
    [ACTION_REFUSE_OFFLINE] = 'x', [ACTION_REFUSE_BACKLOG] = 'b',
};

static const struct situation circumstances[] = {
    {.offline = false},
    {.backlog = true},
    {.backlog = true, .held = true},
    {.offline = true},
    {.offline = true, .backlog = true},
};

/* A group for each of the circumstances above, with a letter each for none, stale and fresh. */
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
        {EFFECT_READS, false, false, "FFS HHH FFF xSS OOO"},
        {EFFECT_READS, false, true, "FFS HHH FFF MSS OOO"},
        {EFFECT_READS, true, false, "FFS HHH FFF QQS OOO"},
        {EFFECT_READS, true, true, "FFS HHH FFF QQS OOO"},
        {EFFECT_WRITES, false, false, "FFF HHH bbb xxx xxx"},
        {EFFECT_WRITES, false, true, "FFF HHH bbb xxx xxx"},
        {EFFECT_WRITES, true, false, "FFF QQQ QQQ QQQ QQQ"},
        {EFFECT_WRITES, true, true, "FFF QQQ QQQ QQQ QQQ"},
        {EFFECT_UNKNOWN, false, false, "FFF HHH bbb xxx xxx"},
        {EFFECT_UNKNOWN, false, true, "FFF HHH bbb MMM MMM"},
        {EFFECT_UNKNOWN, true, false, "FFF QQQ QQQ QQQ QQQ"},
        {EFFECT_UNKNOWN, true, true, "FFF QQQ QQQ QQQ QQQ"},
        {EFFECT_NONE, false, false, "FFF FFF FFF xxx xxx"},
        {EFFECT_NONE, false, true, "FFF FFF FFF MMM MMM"},
        {EFFECT_NONE, true, false, "FFF FFF FFF QQQ QQQ"},
        {EFFECT_NONE, true, true, "FFF FFF FFF QQQ QQQ"},
    };
    for (size_t i = 0; i < COUNT(table); i++) {
        struct conduct conduct = {table[i].effect, true, table[i].queueable, table[i].fabricates};
        assert_string_equal(FORMAT("%zu: %s", i, row(conduct)),
                            FORMAT("%zu: %s", i, table[i].expected));
    }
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
        CASE(what_names_a_record_that_only_the_queue_knows_is_never_forwarded),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
