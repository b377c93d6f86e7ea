#include "wsdl/regex.h"

#include <libxml/parserInternals.h>
#include <libxml/xmlerror.h>
#include <libxml/xmlregexp.h>
#include <stdlib.h>
#include <string.h>

#define LONGEST_SAMPLE 8192
#define MOST_STEPS 50000
#define DEEPEST_GROUP 64
#define DELETE 0x7F
#define LAST_CHARACTER 0xD7FF

static const char alphanumerics[] =
    "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";

static void stay_quiet(void *arg, const char *format, ...)
{
    (void)arg, (void)format;
}

static xmlRegexp *compile(const char *pattern)
{
    xmlSetGenericErrorFunc(NULL, stay_quiet); /* a setting of each thread */
    return xmlRegexpCompile(BAD_CAST pattern);
}

bool regex_allows(const char *pattern, const char *text)
{
    xmlRegexp *regex = compile(pattern);
    bool allowed = !regex || xmlRegexpExec(regex, BAD_CAST text) == 1;
    xmlRegFreeRegexp(regex);
    return allowed;
}

/* Taking a pattern apart */

/* The length of the character, escape, class or group that `text` starts with. */
static size_t atom_length(struct str text)
{
    size_t len = 0, classes = 0, groups = 0;
    do {
        struct str rest = str_from(text, len);
        char c = rest.ptr[0];
        if (c == '\\')
            len += str_starts_nocase(rest, "\\p{") ? str_find(rest, "}") : 1;
        else if (c == '[')
            classes++;
        else if (classes)
            classes -= c == ']';
        else if (c == '(')
            groups++;
        else if (groups)
            groups -= c == ')';
        len++;
    } while (len < text.len && (classes || groups || (text.ptr[len] & 0xC0) == 0x80));
    return len < text.len ? len : text.len;
}

static struct str cut_atom(struct str *rest)
{
    struct str atom = str_upto(*rest, atom_length(*rest));
    *rest = str_from(*rest, atom.len);
    return atom;
}

static void cut_quantifier(struct str *rest, size_t *least, size_t *most)
{
    *least = *most = 1;
    if (str_starts(*rest, "{")) {
        struct str range = str_from(str_cut(rest, "}"), 1);
        size_t comma = str_find(range, ",");
        *least = *most = strtoul(range.ptr, NULL, 10);
        if (comma < range.len)
            *most = comma + 1 < range.len ? strtoul(range.ptr + comma + 1, NULL, 10) : SIZE_MAX;
    } else if (rest->len && strchr("?*+", rest->ptr[0])) {
        *least = rest->ptr[0] == '+';
        *most = rest->ptr[0] == '?' ? 1 : SIZE_MAX;
        *rest = str_from(*rest, 1);
    }
}

static struct str choose_alternative(struct str pattern, struct regex_wish *wish)
{
    size_t count = 1;
    for (struct str rest = pattern; rest.len;)
        count += str_is(cut_atom(&rest), "|");
    size_t skip = wish->alternative % count;
    if (wish->mixed)
        wish->alternative /= count;
    while (skip)
        skip -= str_is(cut_atom(&pattern), "|");
    size_t len = 0;
    while (len < pattern.len && pattern.ptr[len] != '|')
        len += atom_length(str_from(pattern, len));
    return str_upto(pattern, len);
}

/* Writing */

struct writer {
    struct arena *arena;
    struct regex_wish wish;
    struct buf out;
    size_t steps;
};

/* Letters and digits are tried first, as they are valid in the most places. */
static void write_character(struct writer *writer, struct str atom)
{
    xmlRegexp *regex = compile(arena_text(writer->arena, atom));
    char fitting[sizeof alphanumerics];
    size_t count = 0;
    for (const char *c = alphanumerics; regex && *c; c++)
        if (xmlRegexpExec(regex, (xmlChar[]){(xmlChar)*c, 0}) == 1)
            fitting[count++] = *c;
    if (memchr(fitting, writer->wish.favourite, count)) {
        buf_add(&writer->out, &writer->wish.favourite, 1);
    } else if (count) {
        /* Counting down from the end keeps clear of the low numbers that servers assign. */
        size_t digit = writer->wish.number % count;
        buf_add(&writer->out, &fitting[writer->wish.distinct ? count - 1 - digit : 0], 1);
        writer->wish.number /= count;
    }
    /* A space comes after the rest of ASCII, since most types would trim it away. */
    for (int code = '!'; regex && !count && code <= LAST_CHARACTER; code++) {
        xmlChar text[8] = {0};
        xmlCopyCharMultiByte(text, code == DELETE ? ' ' : code);
        count = xmlRegexpExec(regex, text) == 1;
        if (count)
            buf_add_text(&writer->out, (const char *)text);
    }
    xmlRegFreeRegexp(regex);
}

static void write_pattern(struct writer *writer, struct str pattern, int depth)
{
    struct str rest = choose_alternative(pattern, &writer->wish);
    while (rest.len && depth < DEEPEST_GROUP) {
        struct str atom = cut_atom(&rest);
        size_t least, most;
        cut_quantifier(&rest, &least, &most);
        for (size_t i = 0; i < most && (i < least || writer->wish.extra); i++) {
            if (writer->steps++ > MOST_STEPS || writer->out.overflow)
                return;
            writer->wish.extra -= i >= least;
            if (atom.len > 1 && atom.ptr[0] == '(')
                write_pattern(writer, (struct str){atom.ptr + 1, atom.len - 2}, depth + 1);
            else
                write_character(writer, atom);
        }
    }
}

const char *regex_sample(struct arena *arena, const char *pattern, struct regex_wish wish)
{
    struct writer writer = {arena, wish, {.limit = LONGEST_SAMPLE}, 0};
    write_pattern(&writer, str_of(pattern), 0);
    return arena_adopt(arena, &writer.out).ptr;
}
