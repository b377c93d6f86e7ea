#include "replay/difference.h"

#include "base/text.h"

#include <ctype.h>

#define MOST_SHOWN 3
#define LONGEST_VALUE 120
#define TARGET_WEIGHT ((uint64_t)1 << 32)

struct inquiry inquiry_of(struct facts facts)
{
    struct inquiry inquiry = {.facts = facts};
    for (size_t i = 0; i < facts.count; i++)
        map_put(&inquiry.by_path, str_of(facts.items[i].path), &facts.items[i]);
    return inquiry;
}

uint64_t inquiry_distance(const struct inquiry *inquiry, struct facts recorded)
{
    uint64_t distance = 0;
    size_t shared = 0;
    for (const struct fact *fact = recorded.items; fact < recorded.items + recorded.count; fact++) {
        const struct fact *asked = map_get(&inquiry->by_path, str_of(fact->path));
        shared += asked != NULL;
        if (!asked || !fact_fits(fact, asked))
            distance += fact->kind == FACT_TARGET ? TARGET_WEIGHT : 1;
    }
    return distance + (inquiry->facts.count > shared ? inquiry->facts.count - shared : 0);
}

struct report {
    struct arena *arena;
    struct buf text;
    size_t count;
    bool only_targets; /* it is another operation, so its parameters are beside the point */
};

static const char *shown(struct arena *arena, const struct fact *fact, const struct fact *other)
{
    if (!fact)
        return "absent";
    if (other && !text_equal(fact->space, other->space))
        return arena_printf(arena, "in the namespace '%s'", fact->space);
    /* Of two long values, the part where they start to differ. */
    size_t start = 0, len = str_of(fact->value).len;
    while (other && len > LONGEST_VALUE && fact->value[start] &&
           fact->value[start] == other->value[start])
        start++;
    start = start > LONGEST_VALUE / 2 ? start - LONGEST_VALUE / 2 : 0;
    return arena_printf(arena, "'%s%s%s'", start ? "..." : "",
                        text_scrub(arena, str_upto(str_of(fact->value + start), LONGEST_VALUE)),
                        len - start > LONGEST_VALUE ? "..." : "");
}

static void add_remedy(struct buf *text, const struct fact *fact)
{
    static const char *const options[] = {[FACT_QUERY] = "query",
                                          [FACT_HEADER] = "header",
                                          [FACT_XML] = "xpath",
                                          [FACT_FIELD] = "field",
                                          [FACT_BYTES] = NULL};
    if (!options[fact->kind] || !*fact->name || text_equal(fact->name, "."))
        return;
    buf_printf(text, " (to ignore it: --ignore-%s '", options[fact->kind]);
    for (const unsigned char *c = (const unsigned char *)fact->name; *c; c++) {
        bool is_plain =
            fact->kind == FACT_XML || isalnum(*c) || *c == '-' || *c == '_' || *c >= 0x80;
        buf_printf(text, is_plain ? "%c" : *c == '\'' ? "\\x%02x" : "\\%c", *c);
    }
    buf_add_text(text, "')");
}

static void add_difference(struct report *report, const struct fact *recorded,
                           const struct fact *asked)
{
    const struct fact *fact = asked ? asked : recorded;
    if ((report->only_targets && fact->kind != FACT_TARGET) || ++report->count > MOST_SHOWN)
        return;
    buf_printf(&report->text, "%s%s is %s here and %s there", report->count > 1 ? "; " : "",
               fact->path, shown(report->arena, asked, recorded),
               shown(report->arena, recorded, asked));
    add_remedy(&report->text, fact);
}

const char *inquiry_explain(struct arena *arena, const struct inquiry *inquiry,
                            struct facts recorded)
{
    struct report report = {.arena = arena,
                            .only_targets = inquiry_distance(inquiry, recorded) >= TARGET_WEIGHT};
    struct inquiry there = inquiry_of(recorded);
    for (size_t i = 0; i < inquiry->facts.count; i++) {
        const struct fact *asked = &inquiry->facts.items[i];
        const struct fact *twin = map_get(&there.by_path, str_of(asked->path));
        if (!twin || !fact_fits(twin, asked))
            add_difference(&report, twin, asked);
    }
    for (size_t i = 0; i < recorded.count; i++)
        if (!map_get(&inquiry->by_path, str_of(recorded.items[i].path)))
            add_difference(&report, &recorded.items[i], NULL);
    map_clear(&there.by_path, NULL);
    if (report.count > MOST_SHOWN)
        buf_printf(&report.text, "; and %zu more", report.count - MOST_SHOWN);
    if (!report.count)
        buf_add_text(&report.text, "the same values are in another order");
    return arena_adopt(arena, &report.text).ptr;
}
