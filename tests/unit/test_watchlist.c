/* The proxy's list of a hub's queries, over more of them than an end-to-end test could send. */
#include "tests/unit/support.h"

#include "catalog/watchlist.h"

TEST(without_a_stream_only_so_many_ids_wait_to_be_deregistered)
{
    struct wish wish = {.request.method = "GET", .client = ""};
    assert_true(url_parse(scratch, "http://hub.example/", &wish.request.url, &problem));
    struct watchlist *list = watchlist_new(&wish.request, false);
    for (size_t i = 0; i < (size_t)2 * WATCHLIST_LIMIT; i++) {
        watchlist_add(list, &wish);
        watchlist_sweep(list, &(struct map){0});
    }
    size_t count = 0;
    for (const char *ids; (ids = watchlist_take_dropped(list, scratch));)
        for (struct str rest = str_of(ids); rest.len; str_cut(&rest, ","))
            count++;
    watchlist_free(list);
    assert_int_equal(count, WATCHLIST_LIMIT);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(without_a_stream_only_so_many_ids_wait_to_be_deregistered),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
