/* The query index alone. tests/bench/catalog.py gives it queries, one on a line, and reads JSON.
 *
 * usage: query_index nodes < QUERIES
 *        query_index speed ITEMS CATEGORIES < QUERIES */
#include "hub/catalog.h"
#include "hub/optimise.h"
#include "hub/query.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define CHECKS 20000
#define SCANS 200

struct entry {
    struct holder holder;
    const char *text;
    struct predicate *path;
    size_t count;
};

static struct arena arena;
static struct catalog catalog;
static struct entry *entries;
static size_t entry_count, told;

static double microseconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec * 1e6 + (double)now.tv_nsec / 1e3;
}

static void parse(struct arena *texts, const char *text, struct query *query)
{
    struct error err;
    if (query_parse(texts, str_of(text), query, &err))
        return;
    fprintf(stderr, "%s: %s\n", text, err.text);
    exit(EXIT_FAILURE);
}

static void read_queries(void)
{
    for (char line[4096]; fgets(line, sizeof line, stdin); entry_count++) {
        struct query query;
        entries = arena_extend(&arena, entries, entry_count, sizeof *entries);
        struct entry *entry = &entries[entry_count];
        entry->text = arena_text(&arena, str_trim(str_of(line)));
        parse(&arena, entry->text, &query);
        size_t size = query.count * sizeof *entry->path;
        entry->path = memcpy(arena_alloc(&arena, size), query.predicates, size);
        entry->count = query.count;
    }
}

/* From the text of the query, as the hub does. Returns the mean time. */
static double register_all(void)
{
    double start = microseconds();
    for (size_t i = 0; i < entry_count; i++) {
        struct arena texts = {0};
        struct query query;
        parse(&texts, entries[i].text, &query);
        trie_insert(&catalog.trie, query.predicates, query.count, &entries[i].holder);
        arena_free(&texts);
    }
    return (microseconds() - start) / (double)entry_count;
}

/* Returns the longest pause. */
static double optimise(void)
{
    double longest = 0;
    for (size_t shape = 0;; shape++) {
        double start = microseconds();
        if (!trie_optimise(&catalog.trie, shape))
            return longest;
        double took = microseconds() - start;
        longest = took > longest ? took : longest;
    }
}

static void count_nodes(void)
{
    register_all();
    size_t plain = catalog.trie.node_count;
    optimise();
    printf("{\"nodes\":%zu,\"optimised\":%zu}\n", plain, catalog.trie.node_count);
}

/* The scan. It looks up no partner, so it does less than the index, and would tell more. */

static bool slot_matters(const struct entry *entry, unsigned slot, const struct row_change *change,
                         unsigned changed)
{
    bool before = true, after = true;
    uint32_t reads =
        entry->path[entry->count - 1].kind == PREDICATE_PROJECTION ? 0 : ALL_ATTRIBUTES;
    for (const struct predicate *p = entry->path; p < entry->path + entry->count; p++) {
        unsigned column = COLUMN_OF(p->attribute);
        if (p->kind != PREDICATE_SELECTION) {
            reads |= predicate_attributes(p);
        } else if (SLOT_OF(p->attribute) == slot) {
            before = before &&
                     comparison_holds(p->comparison, change->before->values[column], p->operand);
            after =
                after && comparison_holds(p->comparison, change->after->values[column], p->operand);
            if (!before && !after)
                return false;
        }
    }
    return before != after || (reads >> ATTRIBUTE(slot, 0) & changed) != 0;
}

static void scan(const struct row_change *change)
{
    unsigned changed = row_difference(change->before, change->after);
    for (const struct entry *entry = entries; entry < entries + entry_count; entry++) {
        bool matters = false;
        for (unsigned slot = 0;
             !matters && slot < entry->count && entry->path[slot].kind == PREDICATE_RELATION;
             slot++)
            matters = entry->path[slot].operand.number == change->table &&
                      slot_matters(entry, slot, change, changed);
        told += matters;
    }
}

/* Timing */

static void walk(const struct row_change *change)
{
    catalog.relevance.round++;
    relevance_check(&catalog.trie, change, &catalog.relevance);
}

static void tell(void *arg, struct holder *holder)
{
    (void)arg, (void)holder;
    told++;
}

static int64_t next_below(unsigned bound)
{
    static uint64_t state;
    state = state * 6364136223846793005U + 1442695040888963407U;
    return (int64_t)((state >> 33) % bound);
}

static void add_row(enum table table, struct row row)
{
    struct row *kept = ARENA_NEW(&arena, struct row);
    *kept = row;
    catalog_change(&catalog, (struct row_change){table, NULL, kept});
}

/* As catalog.py fills its hub. */
static void fill(unsigned items, unsigned categories)
{
    static const char *const merchants[] = {"acme", "globex"};
    catalog_begin(&catalog);
    for (size_t i = 0; i < COUNT(merchants); i++)
        add_row(TABLE_MERCHANTS,
                (struct row){{TEXT_VALUE(merchants[i]), TEXT_VALUE(merchants[i])}});
    for (unsigned i = 0; i < items; i++) {
        struct value id = TEXT_VALUE(arena_printf(&arena, "i%u", i));
        add_row(TABLE_ITEMS,
                (struct row){{id, id, TEXT_VALUE(arena_printf(&arena, "c%u", i % categories))}});
        for (size_t j = 0; j < COUNT(merchants); j++)
            add_row(TABLE_OFFERS,
                    (struct row){{TEXT_VALUE(merchants[j]), id, INTEGER_VALUE(next_below(10000)),
                                  TEXT_VALUE("EUR"), INTEGER_VALUE(5)}});
    }
    catalog_commit(&catalog);
}

/* The mean time that it takes over a new price for some offer. */
static double time_checks(void (*check)(const struct row_change *), unsigned items, unsigned count)
{
    double start = microseconds();
    for (unsigned i = 0; i < count; i++) {
        char id[16];
        snprintf(id, sizeof id, "i%u", (unsigned)next_below(items));
        const struct row *before = catalog_find(&catalog, TABLE_OFFERS, id).items[0];
        struct row after = *before;
        after.values[OFFER_PRICE] = INTEGER_VALUE(next_below(10000));
        check(&(struct row_change){TABLE_OFFERS, before, &after});
    }
    return (microseconds() - start) / count;
}

static void measure_speed(unsigned items, unsigned categories)
{
    fill(items, categories);
    printf("{\"register_us\":%f", register_all());
    printf(",\"check_us\":%f", time_checks(walk, items, CHECKS));
    printf(",\"told\":%f", (double)told / CHECKS);
    printf(",\"scan_us\":%f", time_checks(scan, items, SCANS));
    printf(",\"pause_us\":%f", optimise());
    printf(",\"optimised_check_us\":%f}\n", time_checks(walk, items, CHECKS));
}

int main(int argc, char **argv)
{
    uint64_t items, categories;
    catalog_open(&catalog, tell, NULL);
    read_queries();
    if (argc == 2 && text_equal(argv[1], "nodes"))
        count_nodes();
    else if (argc == 4 && str_to_u64(str_of(argv[2]), &items) &&
             str_to_u64(str_of(argv[3]), &categories) && items && categories)
        measure_speed((unsigned)items, (unsigned)categories);
    else
        return EXIT_FAILURE;
    return EXIT_SUCCESS;
}
