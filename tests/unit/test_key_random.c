/* Random documents keep their key however they are spelt, and lose it when one value changes. */
#include "tests/unit/support.h"

#define ROUNDS 300
#define DEEPEST 3

/* What a document says follows from its seed alone; how it is spelt, from random_below(). */
struct writer {
    struct buf out;
    unsigned values, altered; /* values written so far; the number of the one to change */
};

static unsigned choose(uint64_t *seed, unsigned bound)
{
    *seed = hash64(*seed, str_of("next"));
    return (unsigned)(*seed % bound);
}

static const char *next_value(struct writer *writer, uint64_t *seed)
{
    static const char *const values[] = {"", " ", "1", "a b", " a ", "<&>", "it's", "\n\t"};
    unsigned choice = choose(seed, COUNT(values));
    if (++writer->values == writer->altered)
        choice += 1 + random_below(COUNT(values) - 1);
    return values[choice % COUNT(values)];
}

static void write_value(struct buf *out, const char *value, bool in_element)
{
    for (const char *c = value; *c; c++) {
        if (in_element && random_below(4) == 0)
            buf_printf(out, "<![CDATA[%c]]>", *c);
        else if (str_find(str_of("<&'\n\t"), (char[]){*c, 0}) < 5 || random_below(4) == 0)
            buf_printf(out, "&#%d;", *c);
        else
            buf_add(out, c, 1);
        if (in_element && random_below(8) == 0)
            buf_add_text(out, "<!-- note -->");
    }
}

static void write_attributes(struct writer *writer, uint64_t *seed)
{
    const char *attributes[4];
    unsigned count = choose(seed, COUNT(attributes)), prefix = random_below(3);
    for (unsigned i = 0; i < count; i++) {
        struct buf value = {0};
        write_value(&value, next_value(writer, seed), false);
        attributes[i] = FORMAT(" a%u='%s'", i, arena_adopt(scratch, &value).ptr);
    }
    if (choose(seed, 2))
        attributes[count++] =
            FORMAT(" xmlns:t%u='urn:%u' xsi:type='t%u:T'", prefix, choose(seed, 3), prefix);
    for (; count > 0; count--) {
        unsigned pick = random_below(count);
        buf_add_text(&writer->out, attributes[pick]);
        attributes[pick] = attributes[count - 1];
    }
}

static void write_layout(struct buf *out)
{
    static const char *const layouts[] = {"", "", "\n  ", "\r\n\t", " <!-- note --> "};
    buf_add_text(out, layouts[random_below(COUNT(layouts))]);
}

static void write_element(struct writer *writer, uint64_t *seed, int depth)
{
    static const char *const prefixes[] = {"", "p", "q", "ns1"};
    const char *prefix = prefixes[random_below(COUNT(prefixes))], *colon = *prefix ? ":" : "";
    const char *name = FORMAT("%s%se%u", prefix, colon, choose(seed, 3));
    buf_printf(&writer->out, "<%s xmlns%s%s='urn:%u'", name, colon, prefix, choose(seed, 3));
    write_attributes(writer, seed);
    buf_add_text(&writer->out, ">");
    unsigned children = depth < DEEPEST ? choose(seed, 4) : 0;
    if (children == 0)
        write_value(&writer->out, next_value(writer, seed), true);
    for (unsigned i = 0; i < children; i++) {
        write_layout(&writer->out);
        write_element(writer, seed, depth + 1);
        write_layout(&writer->out);
    }
    buf_printf(&writer->out, "</%s>", name);
}

static struct call spell(uint64_t seed, unsigned altered, unsigned *values)
{
    struct writer writer = {.altered = altered};
    write_element(&writer, &seed, 0);
    *values = writer.values;
    return (struct call){.body = arena_adopt(scratch, &writer.out).ptr};
}

TEST(only_meaning_decides_the_key)
{
    for (uint64_t seed = 1; seed <= ROUNDS; seed++) {
        enum soap_version version = seed % 2 ? SOAP_11 : SOAP_12;
        unsigned values;
        random_seed(seed);
        struct call first = spell(seed, 0, &values), again = spell(seed, 0, &values);
        struct call altered = spell(seed, 1 + random_below(values), &values);
        if (!same_key(version, first, again))
            fail_msg("these differ in key:\n%s\n%s", first.body, again.body);
        if (same_key(version, first, altered))
            fail_msg("these share a key:\n%s\n%s", first.body, altered.body);
        arena_free(scratch);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(only_meaning_decides_the_key),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
