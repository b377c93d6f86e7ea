/* Random operations on the queue, checked after each against a model of the rules in queue.h. */
#include "tests/unit/support.h"

#include <inttypes.h>

enum {
    ROUNDS = 12,
    STEPS = 300,
    LANES = 2,
    RECORDS = 5,
};

struct modelled {
    uint64_t lane;
    unsigned records; /* a bit for each */
    bool repeatable;
    enum queue_state state;
};

static struct modelled model[STEPS + 1]; /* by id */
static uint64_t last_id;

/* Waiting for the disk would prove nothing here. */
int skip_sync(int fd) INSTEAD_OF(fsync);
int skip_sync(int fd)
{
    (void)fd;
    return 0;
}

static struct hashes hashes_of(unsigned records)
{
    struct hashes hashes = {0};
    for (unsigned i = 0; i < RECORDS; i++)
        if (records >> i & 1)
            hashes_add(scratch, &hashes, i);
    return hashes;
}

static unsigned random_records(void)
{
    unsigned records = 0;
    for (unsigned left = (random_below(8) + 4) / 5; left > 0; left--)
        records |= 1U << random_below(RECORDS);
    return records;
}

static uint64_t in_flight(uint64_t lane)
{
    for (uint64_t id = 1; id <= last_id; id++)
        if (model[id].lane == lane && model[id].state == QUEUE_SENDING)
            return id;
    return 0;
}

/* The first item that holds all behind it, or 0; and the records held ahead of that. */
static uint64_t front_of(uint64_t lane, unsigned *held)
{
    *held = 0;
    for (uint64_t id = 1; id <= last_id; id++) {
        const struct modelled *item = &model[id];
        bool parked = item->state == QUEUE_FAILED || item->state == QUEUE_IN_DOUBT;
        if (item->lane != lane || item->state >= QUEUE_DELIVERED)
            continue;
        if (!(parked && item->records) && !(item->state == QUEUE_PENDING && item->records & *held))
            return id;
        *held |= item->records;
    }
    return 0;
}

static void compare(void)
{
    struct buf states = {0};
    for (uint64_t id = 1; id <= last_id; id++)
        if (model[id].state < QUEUE_DELIVERED)
            buf_printf(&states, "%s%" PRIu64 ":%s", states.len ? " " : "", id,
                       queue_state_name(model[id].state));
    assert_string_equal(queue_states(), arena_adopt(scratch, &states).ptr);

    for (uint64_t lane = 0; lane < LANES; lane++) {
        unsigned held, records = random_records();
        uint64_t front = front_of(lane, &held);
        bool ready = front && model[front].state == QUEUE_PENDING && !in_flight(lane);
        assert_int_equal(queue_next(queue, lane), ready ? front : 0);
        assert_int_equal(queue_would_wait(queue, lane, hashes_of(records)),
                         front || (held & records));
    }
}

static void add(uint64_t lane)
{
    unsigned records = random_records();
    struct queue_item item = {
        .lane = lane, .records = hashes_of(records), .repeatable = random_below(3) == 0};
    assert_true(queue_push(queue, &item, NULL));
    assert_int_equal(item.id, ++last_id);
    model[last_id] = (struct modelled){lane, records, item.repeatable, QUEUE_PENDING};
}

static void advance(uint64_t lane)
{
    static const enum queue_state outcomes[] = {
        QUEUE_DELIVERED, QUEUE_DELIVERED, QUEUE_DELIVERED, QUEUE_PENDING,
        QUEUE_FAILED,    QUEUE_FAILED,    QUEUE_IN_DOUBT,  QUEUE_NEEDS_AUTH,
    };
    uint64_t flying = in_flight(lane), next = queue_next(queue, lane);
    if (flying) {
        struct queue_item item = load(flying);
        model[flying].state = item.state = outcomes[random_below(COUNT(outcomes))];
        assert_true(queue_settle(queue, &item, NULL));
    } else if (next) {
        begin(next);
        model[next].state = QUEUE_SENDING;
    }
}

static void intervene(void)
{
    uint64_t id = 1 + random_below((unsigned)last_id);
    /* Mostly the items that keep others waiting. */
    for (unsigned tries = random_below(4) ? 50 : 0; tries > 0; tries--)
        if (model[id].state == QUEUE_PENDING || model[id].state >= QUEUE_DELIVERED)
            id = 1 + random_below((unsigned)last_id);
    bool drop = random_below(2);
    bool allowed = model[id].state != QUEUE_SENDING && model[id].state < QUEUE_DELIVERED;
    assert_int_equal(drop ? queue_drop(queue, id, NULL) : queue_retry(queue, id, NULL), allowed);
    if (allowed)
        model[id].state = drop ? QUEUE_DROPPED : QUEUE_PENDING;
}

static void restart(void)
{
    reopen_queue();
    for (uint64_t id = 1; id <= last_id; id++)
        if (model[id].state == QUEUE_SENDING)
            model[id].state = model[id].repeatable ? QUEUE_PENDING : QUEUE_IN_DOUBT;
}

static void run_round(void)
{
    last_id = 0;
    reopen_queue();
    for (int step = 0; step < STEPS; step++) {
        unsigned choice = random_below(100), lane = random_below(LANES);
        if (choice < 28 || last_id == 0)
            add(lane);
        else if (choice < 85)
            advance(lane);
        else if (choice < 98)
            intervene();
        else
            restart();
        compare();
    }
}

TEST(the_queue_follows_its_model)
{
    for (uint64_t seed = 1; seed <= ROUNDS; seed++) {
        random_seed(seed);
        run_round();
        test_end(NULL);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(the_queue_follows_its_model),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
