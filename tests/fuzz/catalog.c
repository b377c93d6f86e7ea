/* The catalog's protocol. The first line is a query, and each other line a merchant's update. The
 * whole is also read as the hub's stream of events. */
#include "tests/fuzz/fuzz.h"

#include "base/json.h"
#include "catalog/watchlist.h"
#include "hub/result.h"
#include "hub/stock.h"

#define MOST_STEPS 100000

struct shop {
    struct catalog catalog;
    struct stock stock;
    struct query query;
    bool told;
};

static void tell(void *arg, struct holder *holder)
{
    (void)holder;
    ((struct shop *)arg)->told = true;
}

/* Whoever holds a query must be told whenever its result changes. */
static void check_updates(struct arena *arena, struct shop *shop, struct str lines)
{
    struct str before, after;
    struct update update;
    if (!result_of(arena, &shop->catalog, &shop->query, MOST_STEPS, &before, NULL))
        return;
    while (lines.len) {
        if (update_parse(arena, "m", str_cut(&lines, "\n"), &update, &(struct error){""}) != 200)
            continue;
        shop->told = false;
        stall_draft(shop->stock.stalls, &update);
        stock_commit(&shop->stock, shop->stock.stalls);
        if (!result_of(arena, &shop->catalog, &shop->query, MOST_STEPS, &after, NULL))
            return;
        CHECK(shop->told || same_bytes(before, after));
        CHECK(json_from_text(arena, after, NULL));
        before = after;
    }
}

static void fuzz_hub(struct arena *arena, struct str input)
{
    struct shop shop = {0};
    if (!query_parse(arena, str_cut(&input, "\n"), &shop.query, &(struct error){""}))
        return;
    struct merchant_settings merchant = {.id = "m", .name = "M"};
    struct hub_settings settings = {.merchants = &merchant, .merchant_count = 1};
    struct holder holder = {0};
    catalog_open(&shop.catalog, tell, &shop);
    stock_open(&shop.stock, &shop.catalog, &settings);
    trie_insert(&shop.catalog.trie, shop.query.predicates, shop.query.count, &holder);
    check_updates(arena, &shop, input);
    trie_remove(&shop.catalog.trie, &holder);
    CHECK(shop.catalog.trie.node_count == 0);
    stock_close(&shop.stock);
    catalog_close(&shop.catalog);
}

static void fuzz_events(struct arena *arena, struct str input)
{
    struct wish wish = {.request = sample_request(arena), .client = ""};
    struct watchlist *list = watchlist_new(&wish.request, false);
    watchlist_add(list, &wish);
    for (struct sse event; sse_cut(&input, &event) && watchlist_hear(list, &event);) {
        /* These go back to the hub in headers. */
        CHECK(header_is_valid(&(struct header){"Client", list->client}));
        CHECK(header_is_valid(&(struct header){"Last-Event-ID", list->last_event}));
        if (watchlist_take_due(list, arena, &wish)) {
            struct enrolment enrolment = watchlist_enrol(list, &wish.key);
            watchlist_settle(list, &wish.key, (struct stamp){list->run, 1}, &enrolment);
            watchlist_release(list, &wish.key);
        }
    }
    watchlist_free(list);
}

void fuzz(struct arena *arena, struct str input)
{
    fuzz_hub(arena, input);
    fuzz_events(arena, input);
}
