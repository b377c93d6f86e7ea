/* Random queries and changes. SQLite runs every query after every change, and the index must have
 * told the holder of each whose result differs. */
#include "tests/unit/support.h"

#include "hub/optimise.h"
#include "hub/result.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    ROUNDS = 3,
    STEPS = 150,
    CLIENTS = 60,
    ITEMS = 4,
    MERCHANTS = 3,
};

/* Values are few, so that predicates often hold, and queries share nodes. */
static const char *const texts[] = {"a", "b", "ab", "B"};

struct client {
    struct holder holder;
    const char *text;
    struct query query;
    struct digest result;
    bool told;
};

static struct catalog catalog;
static struct client clients[CLIENTS];
static struct row *rows[TABLE_COUNT][ITEMS][MERCHANTS];
static struct tally {
    unsigned checks, changed, needless;
} tally;

/* Queries */

struct draft {
    enum table tables[MOST_SLOTS];
    unsigned count;
    struct buf text;
};

static const struct column *any_column(const struct draft *draft, unsigned slot)
{
    const struct table_schema *table = &schema[draft->tables[slot]];
    return &table->columns[random_below(table->column_count)];
}

static const char *any_operator(void)
{
    static const char *const operators[] = {"=", "=", "!=", "<", "<=", ">", ">="};
    return operators[random_below(COUNT(operators))];
}

static void add_key_join(struct draft *draft, unsigned slot)
{
    enum table table = draft->tables[slot];
    const char *mine = schema[table].columns[schema[table].key].name;
    buf_printf(&draft->text, "&join=t0.%s=t%u.%s", table == TABLE_MERCHANTS ? "merchant" : "item",
               slot, mine);
}

static void add_any_join(struct draft *draft)
{
    unsigned left = random_below(draft->count), right = random_below(draft->count);
    const struct column *first = any_column(draft, left), *second = any_column(draft, right);
    if (first->type == second->type)
        buf_printf(&draft->text, "&join=t%u.%s%st%u.%s", left, first->name, any_operator(), right,
                   second->name);
}

static void add_selection(struct draft *draft)
{
    unsigned slot = random_below(draft->count);
    const struct column *column = any_column(draft, slot);
    bool is_text = column->type == VALUE_TEXT;
    const char *sign = is_text && random_below(6) == 0 ? "~" : any_operator();
    buf_printf(&draft->text, "&where=t%u.%s%s%s", slot, column->name, sign,
               is_text ? texts[random_below(COUNT(texts))] : FORMAT("%u", random_below(4)));
}

/* With `on_keys`, each table is joined to an offer, by its item or its merchant. */
static const char *random_query(bool on_keys)
{
    struct draft draft = {.count = 1 + random_below(random_below(8) ? 3 : MOST_SLOTS)};
    for (unsigned slot = 0; slot < draft.count; slot++) {
        bool is_centre = on_keys && slot == 0 && draft.count > 1;
        draft.tables[slot] = is_centre ? TABLE_OFFERS : (enum table)random_below(TABLE_COUNT);
        buf_printf(&draft.text, "&from=%s:t%u", schema[draft.tables[slot]].name, slot);
        if (on_keys && slot > 0)
            add_key_join(&draft, slot);
    }
    for (unsigned joins = random_below(on_keys ? 2 : 5); joins > 0; joins--)
        add_any_join(&draft);
    for (unsigned selections = random_below(4); selections > 0; selections--)
        add_selection(&draft);
    for (unsigned slot = 0; slot < draft.count; slot++)
        if (random_below(2))
            buf_printf(&draft.text, "&select=t%u.%s", slot, any_column(&draft, slot)->name);
    return arena_adopt(scratch, &draft.text).ptr;
}

static struct digest run(const struct client *client)
{
    struct arena arena = {0};
    struct str result;
    assert_true(result_of(&arena, &catalog, &client->query, UINT32_MAX, &result, &problem));
    struct digest digest = digest_of(result);
    arena_free(&arena);
    return digest;
}

/* Some take another's query, as clients do. */
static void hold_another(struct client *client, bool on_keys)
{
    const char *shared = random_below(8) ? NULL : clients[random_below(CLIENTS)].text;
    client->text = shared ? shared : random_query(on_keys);
    trie_remove(&catalog.trie, &client->holder);
    if (!query_parse(scratch, str_of(client->text), &client->query, &problem))
        fail_msg("%s: %s", client->text, problem.text);
    trie_insert(&catalog.trie, client->query.predicates, client->query.count, &client->holder);
    client->result = run(client);
}

/* Changes */

static struct value random_value(enum value_type type)
{
    if (random_below(10) == 0)
        return (struct value){.type = VALUE_NULL};
    return type == VALUE_TEXT ? TEXT_VALUE(texts[random_below(COUNT(texts))])
                              : INTEGER_VALUE(random_below(4));
}

static void change_a_row(void)
{
    enum table table = random_below(2) ? TABLE_OFFERS : (enum table)random_below(TABLE_COUNT);
    const struct table_schema *about = &schema[table];
    unsigned key = random_below(ITEMS);
    unsigned merchant = table == TABLE_OFFERS ? random_below(MERCHANTS) : 0;
    struct row **place = &rows[table][key][merchant], *before = *place;
    struct row row = before ? *before : (struct row){{TEXT_VALUE(texts[merchant])}};
    row.values[about->key] = TEXT_VALUE(texts[key]);
    for (unsigned i = about->key + 1; i < about->column_count; i++)
        if (!before || random_below(2))
            row.values[i] = random_value(about->columns[i].type);
    *place = random_below(6) ? row_copy(&row) : NULL;
    catalog_change(&catalog, (struct row_change){table, before, *place});
    free(before);
}

static void tell(void *arg, struct holder *holder)
{
    (void)arg;
    CONTAINER(holder, struct client, holder)->told = true;
}

static void judge(struct client *client)
{
    struct digest now = run(client);
    bool changed = !digest_equal(&now, &client->result);
    if (changed && !client->told)
        fail_msg("the holder of %s was not told", client->text);
    tally.checks++;
    tally.changed += changed;
    tally.needless += client->told && !changed;
    client->result = now;
    client->told = false;
}

/* Rounds */

static void take_step(bool on_keys)
{
    hold_another(&clients[random_below(CLIENTS)], on_keys);
    if (random_below(20) == 0)
        for (size_t shape = 0; trie_optimise(&catalog.trie, shape);)
            shape++;
    catalog_begin(&catalog);
    for (unsigned changes = random_below(4) ? 1 : 3; changes > 0; changes--)
        change_a_row();
    catalog_commit(&catalog);
    for (size_t i = 0; i < CLIENTS; i++)
        judge(&clients[i]);
}

static void play_round(bool on_keys)
{
    catalog_open(&catalog, tell, NULL);
    for (size_t i = 0; i < CLIENTS; i++)
        hold_another(&clients[i], on_keys);
    for (unsigned step = 0; step < STEPS; step++)
        take_step(on_keys);
    for (size_t i = 0; i < CLIENTS; i++) {
        trie_remove(&catalog.trie, &clients[i].holder);
        clients[i] = (struct client){0};
    }
    assert_int_equal(catalog.trie.node_count, 0);
    catalog_close(&catalog);
    for (size_t i = 0; i < (size_t)TABLE_COUNT * ITEMS * MERCHANTS; i++) {
        struct row **place = &rows[i / MERCHANTS / ITEMS][i / MERCHANTS % ITEMS][i % MERCHANTS];
        free(*place);
        *place = NULL;
    }
}

static void play_rounds(bool on_keys)
{
    tally = (struct tally){0};
    for (unsigned round = 1; round <= ROUNDS; round++) {
        random_seed(round);
        play_round(on_keys);
    }
    printf("%s: of %u results, %u changed and were told, and %u were told needlessly\n",
           on_keys ? "joins on keys" : "any joins", tally.checks, tally.changed, tally.needless);
    assert_true(tally.changed > tally.checks / 20);
}

TEST(with_joins_on_keys_none_is_missed_and_few_are_told_needlessly)
{
    play_rounds(true);
    assert_true(tally.needless < tally.changed / 5);
}

TEST(with_any_joins_none_is_missed)
{
    play_rounds(false);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(with_joins_on_keys_none_is_missed_and_few_are_told_needlessly),
        CASE(with_any_joins_none_is_missed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
