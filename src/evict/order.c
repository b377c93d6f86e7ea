#include "evict/order.h"

#include <stdlib.h>

#define GHOSTS_FOR_EACH_ENTRY 4
/* A span is a tick for each entry, and this many more. Evidence fades over so many spans. */
#define LEAST_SPAN 1000
#define SPANS_REMEMBERED 8
#define FITS_IN_A_SPAN 4
#define CENSUS_SAMPLE ((size_t)2048)
#define GREATEST_AGE 0x1p60

void order_init(struct order *order, enum eviction policy, uint64_t salt)
{
    *order = (struct order){.places.salt = salt};
    for (size_t i = 0; i < COUNT(order->lines); i++)
        line_init(&order->lines[i]);
    if (policy == EVICTION_PREDICTIVE)
        order->odds = xalloc(sizeof *order->odds);
}

void order_clear(struct order *order, void (*release)(void *))
{
    for (size_t i = 0; i < COUNT(order->lines); i++)
        line_clear(&order->lines[i]);
    table_clear(&order->places, release);
    ghosts_reset(&order->ghosts, 0);
    free(order->odds);
    order->odds = NULL;
}

/* Coming and going */

/* `pause` is the time between its last two uses. */
static uint8_t line_for(const struct order *order, const struct place *place, uint64_t pause,
                        bool evict_last)
{
    if (evict_last)
        return ORDER_LAST_LINE;
    return order->odds ? odds_group(place->uses, pause > order->places.count / 4) : 0;
}

static void join(struct order *order, struct place *place, uint8_t line)
{
    place->used = ++order->clock;
    place->line = line;
    line_append(&order->lines[line], place);
}

static void count_use(struct order *order, struct place *place, uint64_t pause, bool evict_last)
{
    if (place->uses < UINT8_MAX)
        place->uses++;
    join(order, place, line_for(order, place, pause, evict_last));
}

/* Whether the life tables have followed it since its last use. */
static bool is_followed(const struct order *order, const struct place *place)
{
    return order->odds && place->line != ORDER_LAST_LINE && place->used > order->started;
}

static uint64_t age_of_ghost(const struct order *order, struct ghost ghost)
{
    return (uint32_t)((uint32_t)order->clock - ghost.used);
}

void order_restore(struct order *order, struct place *place, bool evict_last)
{
    if (place->used > order->clock)
        order->clock = order->started = place->used;
    if (!place->uses)
        place->uses = 1;
    place->line = line_for(order, place, 0, evict_last);
    table_add(&order->places, place);
    line_append(&order->lines[place->line], place);
}

void order_add(struct order *order, struct place *place, bool evict_last)
{
    struct ghost ghost = ghosts_take(&order->ghosts, table_hash(&order->places, &place->key));
    uint64_t pause = ghost.uses ? age_of_ghost(order, ghost) + 1 : 0;
    if (ghost.uses)
        order->odds->groups[ghost.group].reused[odds_band(pause)]++;
    place->uses = ghost.uses;
    table_add(&order->places, place);
    count_use(order, place, pause, evict_last);
}

void order_use(struct order *order, struct place *place)
{
    uint64_t pause = order->clock - place->used + 1;
    if (is_followed(order, place))
        order->odds->groups[place->line].reused[odds_band(pause)]++;
    line_remove(&order->lines[place->line], place);
    count_use(order, place, pause, place->line == ORDER_LAST_LINE);
}

void order_renew(struct order *order, struct place *place, bool evict_last)
{
    bool stays = evict_last == (place->line == ORDER_LAST_LINE);
    line_remove(&order->lines[place->line], place);
    join(order, place, stays ? place->line : line_for(order, place, 0, evict_last));
}

void order_remove(struct order *order, struct place *place)
{
    line_remove(&order->lines[place->line], place);
    table_remove(&order->places, place);
    if (!is_followed(order, place))
        return;
    struct ghost ghost = {.used = (uint32_t)place->used, .uses = place->uses, .group = place->line};
    struct ghost lost = ghosts_add(&order->ghosts, table_hash(&order->places, &place->key), ghost);
    if (lost.uses)
        order->odds->groups[lost.group].lost[odds_band(age_of_ghost(order, lost))]++;
}

/* R' = R + (Rtop - R) * confidence, in which a negative rule's confidence is negated. */
void order_advise(struct order *order, const struct advice *advice)
{
    struct place *place = table_find(&order->places, &advice->key);
    if (!place || place->line == ORDER_LAST_LINE)
        return;
    struct line *line = &order->lines[place->line];
    int64_t top = (int64_t)order->clock;
    double age = (double)(top - line_value(line, place)) * (1 - advice->confidence);
    line_move(line, place, top - (int64_t)(age < GREATEST_AGE ? age : GREATEST_AGE));
}

/* Learning */

/* Entries that are yet to be used again are evidence too. A sample keeps the pause short. */
static void take_census(struct order *order)
{
    struct life_table *groups = order->odds->groups;
    size_t places = order->places.count, slots = order->ghosts.capacity;
    size_t sample = places < CENSUS_SAMPLE ? places : CENSUS_SAMPLE;
    const struct place *place = NULL;
    for (size_t i = 0; i < sample && (place = table_after(&order->places, place)); i++)
        if (is_followed(order, place))
            groups[place->line].waiting[odds_band(order->clock - place->used)] +=
                (double)places / (double)sample;
    sample = slots < CENSUS_SAMPLE * 4 ? slots : CENSUS_SAMPLE * 4;
    for (size_t i = 0; i < sample; i++) {
        struct ghost ghost = order->ghosts.slots[i];
        if (ghost.uses)
            groups[ghost.group].waiting[odds_band(age_of_ghost(order, ghost))] +=
                (double)slots / (double)sample;
    }
}

/* Often at first, and then a few times a span. A cache that never fills does none of this. */
static void learn(struct order *order)
{
    size_t count = order->places.count;
    if (order->ghosts.capacity < count * GHOSTS_FOR_EACH_ENTRY / 2)
        ghosts_reset(&order->ghosts, count * GHOSTS_FOR_EACH_ENTRY);
    uint64_t span = count + LEAST_SPAN, elapsed = order->clock - order->fitted;
    if (order->fitted && elapsed < span / FITS_IN_A_SPAN &&
        elapsed < (order->fitted - order->started) / 8 + 32)
        return;
    double fading = (double)elapsed / (double)(span * SPANS_REMEMBERED);
    take_census(order);
    odds_fit(order->odds, fading < 1 ? 1 / (1 + fading) : 0.5);
    order->fitted = order->clock;
}

/* Choosing */

struct choice {
    struct place *place;
    double worth;
};

static void consider(const struct order *order, struct place *place, struct choice *choice)
{
    if (!place)
        return;
    int64_t age = (int64_t)order->clock - line_value(&order->lines[place->line], place);
    double worth = order->odds->groups[place->line].worth[odds_band((uint64_t)age)];
    if (!choice->place || worth < choice->worth)
        *choice = (struct choice){place, worth};
}

/* Worth mostly falls with age, but in a loop it rises. An entry that has been read only once is
 * not evicted for being new: that is what someone about to go offline expects to find. */
static struct place *least_worth(struct order *order, const struct place *spared)
{
    struct choice choice = {0};
    learn(order);
    for (size_t group = 0; group < ODDS_GROUPS; group++) {
        consider(order, line_first(&order->lines[group], spared), &choice);
        if (group != odds_group(1, false) && order->odds->groups[group].proven)
            consider(order, line_last(&order->lines[group], spared), &choice);
    }
    return choice.place;
}

struct place *order_victim(struct order *order, const struct place *newcomer)
{
    struct place *victim = order->odds ? least_worth(order, newcomer) : NULL;
    for (size_t i = 0; !victim && i < COUNT(order->lines); i++)
        victim = line_first(&order->lines[i], NULL);
    return victim;
}
