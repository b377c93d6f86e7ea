#include "wsdl/edits.h"

#include "base/map.h"
#include "wsdl/document.h"
#include "wsdl/markup.h"
#include "wsdl/words.h"

#include <string.h>

/* What is added to one element. */
struct addition {
    struct words names, values;
    struct words remarks;
};

struct edits {
    struct arena *arena;
    xmlNode *root;
    struct map by_element;
};

static void clear_map(void *map)
{
    map_clear(map, NULL);
}

struct edits *edits_new(struct arena *arena, const xmlNode *root)
{
    struct edits *edits = ARENA_NEW(arena, struct edits);
    *edits = (struct edits){.arena = arena, .root = xmlDocGetRootElement(root->doc)};
    arena_defer(arena, clear_map, &edits->by_element);
    return edits;
}

static struct addition *find(const struct edits *edits, const xmlNode *element)
{
    uintptr_t address = (uintptr_t)element;
    return map_get(&edits->by_element, MAP_KEY(address));
}

bool edits_touch(const struct edits *edits, const xmlNode *element)
{
    return find(edits, element);
}

static struct addition *addition_for(struct edits *edits, const xmlNode *element)
{
    uintptr_t address = (uintptr_t)element;
    if (!find(edits, element))
        map_put(&edits->by_element, MAP_KEY(address), ARENA_NEW(edits->arena, struct addition));
    return find(edits, element);
}

static void add_named(struct edits *edits, const xmlNode *element, const char *prefix,
                      const char *name, const char *value)
{
    struct addition *addition = addition_for(edits, element);
    const char *whole = arena_printf(edits->arena, "%s:%s", prefix, name);
    if (words_have(addition->names, whole))
        return;
    words_add(edits->arena, &addition->names, whole);
    words_add(edits->arena, &addition->values, value);
}

void edits_add_attribute(struct edits *edits, const xmlNode *element, struct qname name,
                         const char *value)
{
    add_named(edits, element, edits_prefix(edits, element, name.ns, "sd"), name.name, value);
}

void edits_add_remark(struct edits *edits, const xmlNode *element, const char *line)
{
    struct addition *addition = addition_for(edits, element);
    if (!words_have(addition->remarks, line))
        words_add(edits->arena, &addition->remarks, line);
}

const char *edits_prefix(struct edits *edits, const xmlNode *element, const char *ns,
                         const char *wish)
{
    const char *prefix = prefix_in_scope(element, ns);
    if (prefix)
        return prefix;
    prefix = wish;
    for (unsigned n = 2; xml_namespace_of(element, str_of(prefix)); n++)
        prefix = arena_printf(edits->arena, "%s%u", wish, n);
    must(xmlNewNs(edits->root, BAD_CAST ns, BAD_CAST prefix));
    add_named(edits, edits->root, "xmlns", prefix, ns);
    return prefix;
}

/* Writing. All that is added is ASCII, which suits any encoding. */

static void add_escaped(struct buf *out, const char *text, const char *special)
{
    for (int len; *text; text += len) {
        len = (int)strnlen(text, 4);
        int code = xmlGetUTF8Char(BAD_CAST text, &len);
        len = len > 0 ? len : 1;
        /* A comment may not hold two hyphens in a row. */
        if (code < ' ' || code > '~' || strchr(special, code) || str_starts(str_of(text), "--"))
            buf_printf(out, "&#%d;", code > 0 ? code : '?');
        else
            buf_add(out, text, 1);
    }
}

/* The line break and the indentation before a tag; empty unless the tag starts its line. */
static struct str margin_of(struct str text, const char *tag)
{
    const char *start = tag;
    while (start > text.ptr && (start[-1] == ' ' || start[-1] == '\t'))
        start--;
    const char *indentation = start;
    start -= start > text.ptr && start[-1] == '\n';
    start -= start > text.ptr && start[-1] == '\r';
    return (struct str){start, start < indentation ? (size_t)(tag - start) : 0};
}

static void write_remarks(struct buf *out, struct words remarks, struct str margin)
{
    for (size_t i = 0; i < remarks.count; i++) {
        if (i == 0)
            buf_add_text(out, "<!-- ");
        else
            buf_printf(out, "%.*s%s", STR_ARG(margin), margin.len ? "     " : "; ");
        add_escaped(out, remarks.items[i], "");
    }
    if (remarks.count)
        buf_printf(out, " -->%.*s", STR_ARG(margin));
}

static void write_attributes(struct buf *out, const struct addition *addition)
{
    for (size_t i = 0; i < addition->names.count; i++) {
        buf_printf(out, " %s=\"", addition->names.items[i]);
        add_escaped(out, addition->values.items[i], "<&\"");
        buf_add_text(out, "\"");
    }
}

struct str edits_apply(const struct edits *edits)
{
    struct markup markup = markup_open(edits->arena, document_bytes(edits->root));
    struct str rest = markup.text;
    const char *copied = rest.ptr;
    struct buf out = {0};
    for (const xmlNode *node = edits->root; node; node = xml_following(node, edits->root)) {
        struct str tag = markup_next_start_tag(&rest);
        const struct addition *addition = find(edits, node);
        if (!addition)
            continue;
        buf_add(&out, copied, (size_t)(tag.ptr - copied));
        write_remarks(&out, addition->remarks, margin_of(markup.text, tag.ptr));
        buf_add_str(&out, tag);
        write_attributes(&out, addition);
        copied = tag.ptr + tag.len;
    }
    buf_add_str(&out, str_from(markup.text, (size_t)(copied - markup.text.ptr)));
    return markup_encode(edits->arena, &markup, arena_adopt(edits->arena, &out));
}
